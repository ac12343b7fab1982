import type { Servers } from './servers.js';

export interface Timing {
  totalMs: number;
  serverStartMs: number;
  serverWorkMs: number;
  ownMs: number;
}

/** Splits a run's time. While the event loop is idle, we are waiting for the server: to start, or to answer. */
export function startStopwatch(): (servers: Servers) => Timing {
  const start = performance.eventLoopUtilization();
  return ({ idleMsAtFirstServer = 0 }) => {
    const { idle, active } = performance.eventLoopUtilization(start);
    const starting = Math.min(Math.max(idleMsAtFirstServer - start.idle, 0), idle);
    return {
      totalMs: Math.round(idle + active),
      serverStartMs: Math.round(starting),
      serverWorkMs: Math.round(idle - starting),
      ownMs: Math.round(active),
    };
  };
}
