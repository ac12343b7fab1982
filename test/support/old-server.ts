/** The config of the server that has SQL, scripts and the rest of a whole distribution. */
export const OLD = {
  server: '6.8.23',
  settings: { 'xpack.license.self_generated.type': 'trial' },
  allowedWarnings: ['default number of shards', 'types removal'],
};
