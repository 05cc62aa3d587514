// Runs a flash image on rp2040js. The chips are on the far side of stdin and stdout, in the
// protocol that xtask/src/bridge.rs describes.
//
//   node bridge.js FLASH_IMAGE RTT_ADDRESS

// Importing node:process would make stdin non-blocking.
/* global process */
import { Buffer } from "node:buffer";
import { readFileSync, readSync, writeSync } from "node:fs";
import { ConsoleLogger, GPIOPinState, LogLevel, Simulator } from "rp2040js";

const CYCLE_NS = 8;
const VECTOR_TABLE = 0x10000100;
const IC_INTR_MASK = 0x30;
const SEV = 0xbf40;
const MARK_PIN = 2;
const SDB_PIN = 3;

const { rp2040: mcu, clock } = new Simulator();
/** @type {import("rp2040js").RPI2C} */
const i2c = mcu.i2c[0];
const upChannel = Number(process.argv[3]) + 24;
const pollAlarm = clock.createAlarm(poll);
const reply = Buffer.alloc(64);
let instructions = 0;

/**
 * Tells the chips something, and applies their reply.
 * @param {(string | number)[]} words
 * @returns {boolean} whether a chip acknowledged
 */
function tell(...words) {
  writeSync(1, `${[Math.round(clock.nanos), instructions, ...words].join(" ")}\n`);
  const length = readSync(0, reply);
  if (length === 0) process.exit(0);
  const [ack, mark, next] = reply.toString("ascii", 0, length).split(" ").map(Number);
  mcu.gpio[MARK_PIN].setInputValue(mark === 1);
  pollAlarm.schedule(Math.max(1, next - clock.nanos));
  return ack === 1;
}

/** Hands over the log that has gathered in the RTT buffer. */
function poll() {
  const [buffer, size, end, start] = [4, 8, 12, 16].map((field) => mcu.readUint32(upChannel + field));
  /** @type {number[]} */
  const log = [];
  for (let at = start; at !== end; at = (at + 1) % size) log.push(mcu.readUint8(buffer + at));
  mcu.writeUint32(upChannel + 16, end);
  tell("poll", ...log);
}

/**
 * Completes a byte after its nine clocks on the wire.
 * @param {() => void} complete
 */
function afterByte(complete) {
  clock.createAlarm(complete).schedule(9 * (i2c.sclLowPeriod + i2c.sclHighPeriod) * CYCLE_NS);
}

/** @type {number[]} */
let transfer = [];
i2c.onConnect = (address) =>
  afterByte(() => {
    const ack = tell("address", address);
    transfer = ack ? [address] : [];
    i2c.completeConnect(ack);
  });
i2c.onWriteByte = (byte) =>
  afterByte(() => {
    transfer.push(byte);
    i2c.completeWrite(true);
  });
i2c.onStop = () => {
  if (transfer.length > 0) tell("write", ...transfer.splice(0));
  i2c.completeStop();
};

// rp2040js ignores writes to the interrupt mask, without which async I2C hangs.
const writeRegister = i2c.writeUint32.bind(i2c);
i2c.writeUint32 = (offset, value) => {
  if (offset !== IC_INTR_MASK) return writeRegister(offset, value);
  i2c.intEnable = value;
  i2c.checkInterrupts();
};

mcu.gpio[SDB_PIN].addListener((state) => tell("sdb", Number(state === GPIOPinState.High)));
mcu.logger = new ConsoleLogger(LogLevel.Error, true);
mcu.onBreak = () => {
  poll();
  throw new Error("the firmware stopped at a breakpoint or a panic");
};

mcu.flash.set(readFileSync(process.argv[2]));
mcu.core.VTOR = VECTOR_TABLE;
mcu.core.SP = mcu.readUint32(VECTOR_TABLE);
mcu.core.PC = mcu.readUint32(VECTOR_TABLE + 4) & ~1;
tell("poll");
for (;;) {
  if (mcu.core.waiting) {
    clock.tick(clock.nanosToNextAlarm);
  } else {
    instructions += 1;
    // rp2040js ignores SEV, with which the executor keeps itself from sleeping on a woken task.
    if (mcu.readUint16(mcu.core.PC) === SEV) mcu.core.eventRegistered = true;
    clock.tick(mcu.core.executeInstruction() * CYCLE_NS);
  }
}
