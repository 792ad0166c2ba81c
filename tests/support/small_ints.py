"""The firmware under CPython, with every integer held against the 31 bits that a board has without its heap.

The MicroPython of the tests has 63, so its locked heap cannot show these. Viper code works on machine words,
so only what it returns counts.
"""

import ast
import importlib
import importlib.machinery
import json
import sys
from contextlib import contextmanager

from pulsesim.config import board_settings

_NAME = "checked_pulsefw"
_LIMIT = 1 << 30


class _Checks(ast.NodeTransformer):
    def __init__(self, file):
        self._file = file

    def visit_FunctionDef(self, node):
        viper = any("viper" in ast.unparse(decorator) for decorator in node.decorator_list)
        node.body = node.body if viper else [self.visit(statement) for statement in node.body]
        return node

    def visit_AnnAssign(self, node):
        node.value = node.value and self.visit(node.value)
        return node

    def visit_AugAssign(self, node):
        result = ast.Expr(self._checked(ast.parse(ast.unparse(node.target), mode="eval").body, node))
        return ast.If(ast.Constant(True), [self.generic_visit(node), result], [])

    def _visit_value(self, node):
        loaded = isinstance(getattr(node, "ctx", ast.Load()), ast.Load)
        return self._checked(self.generic_visit(node), node) if loaded else self.generic_visit(node)

    visit_BinOp = visit_UnaryOp = visit_Call = visit_Subscript = _visit_value

    def _checked(self, value, source):
        place = ast.Constant(f"{self._file}:{source.lineno}")
        return ast.Call(ast.Name("_small", ast.Load()), [value, place], [])


class Firmware:
    """`large` gathers the lines that made a large integer while `watching` was set."""

    def __init__(self, edit=lambda source: source):
        self.large, self.watching, self._edit = set(), False, edit

    def module(self, name):
        return importlib.import_module(f"{_NAME}.{name}")

    def find_spec(self, name, path, target=None):
        if name.split(".")[0] != _NAME:
            return None
        place = board_settings.PACKAGE.joinpath(*name.split(".")[1:])
        file = place / "__init__.py" if place.is_dir() else place.with_suffix(".py")
        return importlib.machinery.ModuleSpec(name, self, loader_state=file, is_package=place.is_dir())

    def create_module(self, spec):
        return None

    def exec_module(self, module):
        file = module.__spec__.loader_state
        tree = _Checks(file.name).visit(ast.parse(self._edit(file.read_text(encoding="utf-8"))))
        module._small = self._small
        exec(compile(ast.fix_missing_locations(tree), file, "exec"), vars(module))

    def _small(self, value, place):
        if type(value) is int and not -_LIMIT <= value < _LIMIT and self.watching:
            self.large.add(place)
        return value


@contextmanager
def loaded(edit=lambda source: source):
    firmware = Firmware(edit)
    sys.meta_path.insert(0, firmware)
    try:
        yield firmware
    finally:
        sys.meta_path.remove(firmware)
        for name in [name for name in sys.modules if name.startswith(_NAME)]:
            del sys.modules[name]


def wired_to(plant, firmware):
    """The firmware's `App` on a board that the model feeds, and a function that runs it for a block."""

    class Board(firmware.module("boards.board").Board):
        pwm, block, incoming, edge_times = 0, None, b"", (0,)

        def start_sampling(self, rate, count, channels):
            self.rate, self.count = rate, count

        def read(self, samples):
            block, self.block = self.block, None
            if block:
                memoryview(samples).cast("B")[:] = block.counts.tobytes()
                self.edges, self.edge_times = len(block.spindle_edges), (*block.spindle_edges, 0)
            return bool(block)

        def receive(self, buffer):
            taken, self.incoming = self.incoming[: len(buffer)], self.incoming[len(buffer) :]
            buffer[: len(taken)] = taken
            return len(taken)

        def set_pwm(self, duty=0):
            self.pwm = duty

        def inputs(self):
            return plant.inputs

        def send(self, data, start, length):
            return length

        open_rv = set_pwm
        stop_sampling = enable_pump = beat = arm_watchdog = feed_watchdog = lambda *_: None

    board = Board()
    stand = json.loads(board_settings.stand_json(plant.true_setup, {"board": "virtual"}))
    app = firmware.module("app").App(board, stand)

    def step(commands):
        board.incoming = commands
        while app.step():
            pass
        board.block = plant.step(board.pwm / 65535, board.count, board.rate)
        app.step()

    return app, step
