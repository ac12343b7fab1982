export const ENGINES = ['auto', 'docker', 'jvm'] as const;
export type Engine = (typeof ENGINES)[number];

export const REPORTERS = ['terminal', 'json', 'junit', 'github', 'sarif', 'html'] as const;
export type ReporterName = (typeof REPORTERS)[number];

export const DEFAULT_VERSION = '8.19.21';
