// What the engine imports from ../engine-host.ts.

/** A number or switch of the machine, or a fact about this run, by its path. */
export declare function setting(path: string): f64;
/** The position of a setting's value among `options`, which are separated by bars. */
export declare function choice(path: string, options: string): i32;
/** The `Space` of a region with this label. */
export declare function spaceOfRegion(label: u32, bytes: f64): i32;
/** Throws. */
export declare function nestedTooDeep(): void;
/** Hands over one cell of a result table. */
export declare function emit(table: string, row: f64, field: string, value: f64): void;
/** Hands over the account at `address`: `Slot.Count` doubles. */
export declare function emitAccount(table: string, row: f64, address: usize): void;
/** Hands over one bucket of an operation's histogram, with the address of the operation's account. */
export declare function emitLatency(label: u32, account: usize, calls: f64, totalNs: f64, maxNs: f64): void;

export declare function onEvent(thread: u32, kind: i32, address: u64, size: f64, site: u32, from: f64, to: f64): void;
export declare function onStall(thread: u32, cause: i32, site: u32, from: f64, to: f64): void;
export declare function onOperation(thread: u32, label: u32, from: f64, to: f64): void;
export declare function onRequest(thread: u32, isWrite: bool, isPm: bool, address: u64, at: f64, done: f64): void;
