"""A copy of the firmware in which each statement takes time, and only bytecode lets a callback in.

MicroPython looks for scheduled callbacks and Ctrl-C at the jumps of bytecode, and never in machine code.
"""

import ast

from pulsesim.config import board_settings

# Cycles for a statement. The ESP32's are not known: these are twice a rough figure for the emulated RP2040.
_CYCLES = {"micropython.viper": 40, "micropython.native": 1500, "bytecode": 2200}


class _Timing(ast.NodeTransformer):
    kind = None

    def visit_FunctionDef(self, function):
        marks = [ast.unparse(mark) for mark in function.decorator_list]
        outer, self.kind = self.kind, next((mark for mark in marks if mark in _CYCLES), "bytecode")
        self.generic_visit(function)
        self.kind = outer
        return function

    def generic_visit(self, node):
        super().generic_visit(node)
        for field in ("body", "orelse", "finalbody"):
            if self.kind and isinstance(statements := getattr(node, field, None), list):
                looping = isinstance(node, ast.For | ast.While) and field == "body"
                timed = []
                for position, statement in enumerate(statements):
                    jumps = isinstance(statement, ast.If) or (looping and not position)
                    call = f"spend({_CYCLES[self.kind]}, {int(jumps and self.kind == 'bytecode')})"
                    timed += [ast.parse(call).body[0], statement]
                setattr(node, field, timed)
        if self.kind == "bytecode" and isinstance(node, ast.Try) and node.handlers:
            node.orelse.insert(0, ast.parse("spend(0, 1)").body[0])  # the jump over its handlers
        return node


def write(folder, source_of):
    for path in board_settings.PACKAGE.rglob("*.py"):
        copy = folder / path.relative_to(board_settings.PACKAGE.parent)
        copy.parent.mkdir(parents=True, exist_ok=True)
        timed = ast.unparse(_Timing().visit(ast.parse(source_of(path))))
        copy.write_text(f"from fake_chips import spend\n{timed}", encoding="utf-8")
