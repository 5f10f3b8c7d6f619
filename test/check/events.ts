export const [A, B, C] = [0x1000, 0x2000, 0x3000];

export const S = (addr, value = 1, more = {}) => ({ kind: 'store', addr, value, ...more });
export const NT = (addr, value = 1, more = {}) => ({ kind: 'ntstore', addr, value, ...more });
export const F = (addr, more = {}) => ({ kind: 'clwb', addr, ...more });
export const CLFLUSH = (addr, more = {}) => ({ kind: 'clflush', addr, ...more });
export const N = { kind: 'sfence' };
export const PCOMMIT = { kind: 'pcommit' };
export const persist = (addr, value = 1, more = {}) => [S(addr, value, more), F(addr, more), { ...N, ...more }];
export const range = (kind, addr, size, more = {}) => ({ kind, addr, size, ...more });
export const region = (addr, size, label = 'pm', value = 0) => ({ kind: 'region', addr, size, label, value });
export const on = (thread, ...events) => events.flat().map((event) => ({ ...event, thread }));
export const at = (site, ...events) => events.flat().map((event) => ({ ...event, site }));
export const op = (label, ...events) => [{ kind: 'begin', label }, ...events.flat(), { kind: 'end' }];
export const tx = (...events) => [{ kind: 'txbegin' }, ...events.flat(), { kind: 'txend' }];
export const filled = (size, byte) => new Uint8Array(size).fill(byte);
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).flat();
