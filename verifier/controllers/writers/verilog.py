"""Synthesisable Verilog-2001: a state register and one case statement."""

from collections.abc import Sequence

from verifier.controllers.labels import reading_bits
from verifier.controllers.machine import Controller
from verifier.controllers.writers.text import READING_BITS, legend, mode_bits, remarks, runnable


def write(controller: Controller, comment: Sequence[str], mode_names: Sequence[str]) -> str:
    modes, successors = runnable(controller)
    sensors, mode_width = controller.sensors, mode_bits(mode_names)
    width = max(1, (controller.states - 1).bit_length())
    # Tools take a comment that opens with certain words as a pragma, so each opens with a bar.
    heading = "\n".join(remarks("// |", [*comment, READING_BITS, *legend(mode_names)]))
    cases = "\n".join(
        f"            {{{width}'d{state}, {sensors}'b{reading_bits(reading, sensors)}}}: "
        f"begin mode = {mode_width}'d{modes[state][reading]}; "
        f"next = {width}'d{successors[state][reading]}; end"
        for state in range(controller.states)
        for reading in range(2**sensors)
    )
    return f"""\
{heading}

// One clock cycle is one sample. Hold y steady through the cycle: mode follows it with no register
// between, and the rising edge ends the step. The reset is synchronous and active high.
module switchcert_controller (
    input wire clk,
    input wire rst,
    input wire [{sensors - 1}:0] y,
    output reg [{mode_width - 1}:0] mode
);
    localparam [{width - 1}:0] INITIAL = {width}'d{controller.initial};

    reg [{width - 1}:0] state = INITIAL;
    reg [{width - 1}:0] next;

    always @(posedge clk)
        state <= rst ? INITIAL : next;

    always @* begin
        case ({{state, y}})
{cases}
            default: begin mode = {mode_width}'d0; next = INITIAL; end
        endcase
    end
endmodule
"""
