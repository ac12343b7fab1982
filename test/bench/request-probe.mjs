// Loaded into the command by profile.mjs. It writes down when each request was sent and answered.
import { subscribe } from 'node:diagnostics_channel';
import { writeFileSync } from 'node:fs';

const sentAt = new WeakMap();
const exchanges = [];

subscribe('http.client.request.start', ({ request }) => sentAt.set(request, performance.now()));
subscribe('http.client.response.finish', ({ request }) => {
  exchanges.push({ method: request.method, target: request.path, from: sentAt.get(request), to: performance.now() });
});
process.on('exit', () => writeFileSync(new URL(import.meta.url).searchParams.get('file'), JSON.stringify(exchanges)));
