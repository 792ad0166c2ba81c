// The GPIO coprocessor, through which the SDK sets and reads pins. rp2350js 2.0.1 takes most of its
// instructions for others, or skips them. Only pins 0 to 31 are served: a Pico 2 has no more.
import { conditionPassed } from "rp2350js";

const REGISTERS = { 0: 0x10, 4: 0x30, 8: 0x04 }; // in SIO, by the instruction's CRm: out, enable, in
const [PUT, XOR, SET, CLEAR] = [0, 0x18, 0x08, 0x10]; // offsets from those
const OPERATIONS = [PUT, XOR, SET, CLEAR];

// Carries out the core's next instruction if it is one of these, and returns whether it was.
export function runGpioInstruction(chip, core) {
  const { regs } = core;
  const first = chip.readUint16(regs.pc);
  const single = (first & 0xff00) === 0xee00; // MCR or MRC; the others have two registers
  if (!single && (first & 0xffe0) !== 0xec40) return false;
  const second = chip.readUint16(regs.pc + 2);
  if (second & 0x0f00) return false; // for another coprocessor
  if (!regs.itState || conditionPassed(regs, (regs.itState >> 4) & 15)) {
    const register = REGISTERS[second & 15];
    const [low, high] = [second >> 12, first & 15];
    const code = single ? (first >> 5) & 7 : (second >> 4) & 15;
    const write = (operation, bits) => register && chip.sio.writeUint32(register + operation, bits, 0);
    const bit = regs.r[low] < 32 ? 1 << regs.r[low] : 0;
    if (first & 0x10) {
      regs.r[low] = register ? chip.sio.readUint32(register, 0) : 0;
      if (!single) regs.r[high] = 0;
    } else if (code < 4) write(OPERATIONS[code], regs.r[low]);
    else if (code === 4) write(regs.r[high] & 1 ? SET : CLEAR, bit);
    else if (code < 8) write(OPERATIONS[code - 4], single || regs.r[high] & 1 ? bit : 0);
    else if (regs.r[high] === 0) write(OPERATIONS[code - 8], regs.r[low]);
  }
  regs.pc += 4;
  regs.itState = regs.itState & 7 ? (regs.itState & 0xe0) | ((regs.itState << 1) & 0x1f) : 0;
  return true;
}
