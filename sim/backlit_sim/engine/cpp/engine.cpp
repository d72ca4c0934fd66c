// The engine's C interface, which engine.py drives. Compiled once for each stage model.

#include "loop.h"

extern "C" {

Engine *engine_new(double dt, int64_t seed) {
    Engine *e = new Engine;
    e->dt = dt;
    e->front.adcs.random.seed(seed);
    e->stage.declare(e->names);
    for (const auto &entry : e->names.nets) e->net_count = std::max(e->net_count, entry.second + 1);
    e->stage_nets = e->net_count;
    e->names.parameter("clock_runs", e->clock_runs);
    e->names.parameter("configured", e->configured);
    e->names.parameter("adc_noise_lsb", e->front.adcs.noise_lsb);
    e->names.parameter("adc_frozen", e->front.adcs.frozen);
    return e;
}

void engine_free(Engine *e) { delete e; }
State *engine_save(Engine *e) { return new State(*e); }
void engine_restore(Engine *e, const State *saved) { static_cast<State &>(*e) = *saved; }
void engine_discard(State *saved) { delete saved; }
double *engine_nets(Engine *e) { return e->net; }
uint32_t *engine_inputs(Engine *e) { return e->in; }
uint32_t *engine_outputs(Engine *e) { return e->out; }
int64_t engine_run(Engine *e, Tick tick, void *gateware, Job *job) { return e->run(tick, gateware, *job); }

// The name of net `index`, or null past the last.
const char *engine_net_name(Engine *e, int64_t index) {
    for (const auto &entry : e->names.nets)
        if (entry.second == index) return entry.first.c_str();
    return nullptr;
}

// The index of a new net, or -1 if there is no room.
int64_t engine_add_net(Engine *e, const char *name) {
    if (e->net_count == MOST_NETS) return -1;
    e->names.net(name, e->net_count);
    return e->net_count++;
}

// Where a parameter is kept, or null if there is none. The caller may change it.
double *engine_parameter(Engine *e, const char *name) {
    e->changed = true;
    const auto found = e->names.parameters.find(name);
    return found == e->names.parameters.end() ? nullptr : found->second;
}

// The functions below all take an array of numbers: their struct's fields, unless they say.

void add_input(Engine *e, const double *a) { e->front.inputs.push_back({int(a[0]), int(a[1]), a[2], a[3]}); }
void add_output(Engine *e, const double *a) { e->front.outputs.push_back({int(a[0]), int(a[1]), a[2]}); }
void add_dac(Engine *e, const double *a) { e->front.dacs.push_back({int(a[0]), int(a[1]), a[2], lag(e->dt, a[3])}); }

// Pin, net, enable pin, off level, delay. All drivers share the enable pin and the delay.
void add_driver(Engine *e, const double *a) {
    FrontEnd &f = e->front;
    f.drivers.push_back({int(a[0]), int(a[1])});
    f.enable_n_pin = int(a[2]), f.active_low = 2 * f.active_low + (a[3] != 0);
    f.driver_delay.clocks = unsigned(a[4]);
    e->net[int(a[1])] = a[3];
}

// Then the delay, which all comparators share, the filter's time constant, and the clocks of hold.
void add_comparator(Engine *e, const double *a) {
    const double alpha = e->dt / (e->dt + a[4]);
    e->front.comparators.push_back({int(a[0]), int(a[1]), int(a[2]), alpha, int64_t(a[5])});
    e->front.comparator_delay.clocks = unsigned(a[3]);
}

// Converter, address, net, gain, time constant, offset.
void add_channel(Engine *e, const double *a) {
    const int input = int(a[0]) * Adcs::INPUTS + int(a[1]);
    // This share delays a ramp by exactly the time constant, even one of a clock or two.
    const double alpha = e->dt / (e->dt + a[4]);
    int n = 0;  // an input that is wired already is wired anew
    while (n < e->front.channel_count && e->front.channels[n].input != input) n++;
    e->front.channel_count = std::max(e->front.channel_count, n + 1);
    e->front.channels[n] = {input, int(a[2]), a[3], alpha, a[5]};
}

// DOUT, CS, SCLK, DIN and the test pin; then the reference and the I/O supply.
void add_adc(Engine *e, const double *a) {
    FrontEnd &f = e->front;
    f.dout_pins[f.adcs.count++] = int(a[0]);
    f.cs_n_pin = int(a[1]), f.sclk_pin = int(a[2]), f.din_pin = int(a[3]), f.test_pin = int(a[4]);
    f.adcs.reference_v = a[5], f.io_supply_v = a[6];
}

// Net, clocks of each sample, how many samples, and the samples. With none, it is removed.
void set_injection(Engine *e, const double *a) {
    auto same = [&](Injection &i) { return i.net == int(a[0]); };
    auto &all = e->injections;
    all.erase(std::remove_if(all.begin(), all.end(), same), all.end());
    if (a[2] > 0) all.push_back({int(a[0]), int64_t(a[1]), {a + 3, a + 3 + int64_t(a[2])}});
}

// Net, hertz, duty, low, high. A generator that is already there keeps its phase; 0 Hz removes it.
void set_pulse(Engine *e, const double *a) {
    Pulse pulse{int(a[0]), 0, a[1] * e->dt, a[2], a[3], a[4]};
    auto old = std::find_if(e->pulses.begin(), e->pulses.end(), [&](Pulse &p) { return p.net == pulse.net; });
    if (old != e->pulses.end()) pulse.phase = old->phase, e->pulses.erase(old);
    if (pulse.step > 0) e->pulses.push_back(pulse);
}

// Pin and level; a negative level frees the pin.
void set_stuck(Engine *e, const double *a) {
    auto same = [&](Stuck &s) { return s.pin == int(a[0]); };
    e->stuck.erase(std::remove_if(e->stuck.begin(), e->stuck.end(), same), e->stuck.end());
    if (a[1] >= 0) e->stuck.push_back({int(a[0]), uint32_t(a[1])});
}

}  // extern "C"
