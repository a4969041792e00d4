"""Real compilers and simulators run the exported code, from every state and on every reading."""

import itertools
import random
import subprocess

import pytest

from tests.support.machines import HOSTILE, compile_to_aiger, parse, run, timer
from verifier.controllers import Controller
from verifier.controllers.compare import difference
from verifier.controllers.writers import write

STRICT_C = ("-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wmissing-prototypes", "-Werror")


def scrambled(states, sensors, choices=(1,)):
    generator = random.Random(states)

    def row():
        return [
            (generator.randrange(3), generator.randrange(states)) for _ in range(generator.choice(choices))
        ]

    return Controller([[row() for _ in range(2**sensors)] for _ in range(states)], states // 2)


MACHINES = {
    "timer": timer(),
    "one state": scrambled(1, 1),
    "a full byte": scrambled(256, 1),
    "past a byte": scrambled(257, 1),
    "choices and missing rows": scrambled(9, 3, choices=(0, 1, 2)),
}


@pytest.fixture(params=MACHINES)
def machine(request):
    return MACHINES[request.param]


def source(machine, to):
    return write(machine, to, comment=HOSTILE[::-1], mode_names=HOSTILE)


def assert_same(machine, initial, steps):
    """`steps` is (mode, next state) for each state and reading in turn."""
    assert initial == machine.initial
    for row, (mode, target) in zip(itertools.chain(*machine.table), steps, strict=True):
        assert (mode, target) in row if row else target == machine.initial


def assert_printed(machine, output):
    (initial,), *steps = (tuple(map(int, line.split())) for line in output.splitlines() if line[0].isdigit())
    assert_same(machine, initial, steps)


def test_c(tmp_path, machine):
    signs = ", ".join(f"reading >> {bit} & 1 ? 1 : -1" for bit in reversed(range(machine.sensors)))
    (tmp_path / "controller.c").write_text(source(machine, "c"))
    (tmp_path / "main.c").write_text(f"""
        #include <stdio.h>
        #define SWITCHCERT_DECLARATIONS_ONLY
        #include "controller.c"
        int main(void) {{
            switchcert_controller controller;
            switchcert_reset(&controller);
            printf("%d\\n", controller.state);
            for (int state = 0; state < {machine.states}; state++)
                for (int reading = 0; reading < {2**machine.sensors}; reading++) {{
                    controller.state = state;
                    unsigned mode = switchcert_step(&controller, {signs});
                    printf("%u %d\\n", mode, controller.state);
                }}
        }}
    """)
    run(tmp_path, "gcc", *STRICT_C, "-ffreestanding", "-c", "controller.c")
    assert run(tmp_path, "nm", "--undefined-only", "controller.o") == ""
    run(tmp_path, "gcc", "main.c", "controller.o", "-o", "main")
    assert_printed(machine, subprocess.check_output([tmp_path / "main"], text=True))


@pytest.mark.parametrize("low", [-1, 0])
def test_python(machine, low):
    namespace = {}
    exec(source(machine, "python").encode(), namespace)
    controller = namespace["Controller"]()
    initial, steps = controller.state, []
    for state in range(machine.states):
        for signs in itertools.product((low, 1), repeat=machine.sensors):
            controller.state = state
            steps.append((controller.step(*signs), controller.state))
    assert_same(machine, initial, steps)
    assert controller.MODE_NAMES == HOSTILE


def test_verilog_in_a_simulator(tmp_path, machine):
    (tmp_path / "controller.v").write_text(source(machine, "verilog"))
    (tmp_path / "bench.v").write_text(f"""
        module bench;
          reg clk = 0, rst = 1;
          reg [{machine.sensors - 1}:0] y = 0;
          wire [3:0] mode;
          integer state, reading;
          switchcert_controller device(.clk(clk), .rst(rst), .y(y), .mode(mode));
          initial begin
            #1 device.state = 0;
            #1 clk = 1;
            #1 clk = 0; rst = 0; $display("%0d", device.state);
            for (state = 0; state < {machine.states}; state = state + 1)
              for (reading = 0; reading < {2**machine.sensors}; reading = reading + 1) begin
                device.state = state; y = reading;
                #1 $write("%0d ", mode); clk = 1;
                #1 $display("%0d", device.state); clk = 0;
              end
          end
        endmodule
    """)
    run(tmp_path, "iverilog", "-g2001", "-o", "bench", "bench.v", "controller.v")
    assert_printed(machine, run(tmp_path, "vvp", "bench"))


@pytest.mark.parametrize("name", ["timer", "one state", "choices and missing rows"])
def test_verilog_after_synthesis(tmp_path, name):
    machine = MACHINES[name]
    circuit = compile_to_aiger(tmp_path, source(machine, "verilog")).read_text()
    assert difference(parse(circuit, sensors=machine.sensors, modes=tuple("pqr")), machine) is None
