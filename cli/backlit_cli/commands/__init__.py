"""One module for each command, with a function ``command``."""

# What `backlit --help` says of each, which it can do without importing any.
COMMANDS = {
    "new": "Print a commented design file to start from.",
    "design": "Size all that a design file leaves out.",
    "check": "Validate a design, and show what its values give.",
    "sim": "Simulate the gateware in closed loop with the power stage.",
    "build": "Build the bitstream, the wiring table and the circuit board.",
    "run": "Check, simulate and build, with one report.",
    "sweep": "Draw the parts from their tolerances, and report the yield.",
    "export": "Write a design's chip, or one core, as Verilog.",
    "verify": "Measure the gateware at its pins against the datasheet.",
    "prove": "Prove the safety rules for all inputs and all time.",
    "flash": "Build the design and load it into the board.",
    "monitor": "Watch a board or its simulation over the serial line.",
}
