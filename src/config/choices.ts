export const ENGINES = ['auto', 'docker', 'jvm'] as const;
export type Engine = (typeof ENGINES)[number];

export const REPORTERS = ['terminal', 'json', 'junit', 'github', 'sarif', 'html'] as const;
export type ReporterName = (typeof REPORTERS)[number];

export const DEFAULT_VERSION = '8.19.21';

/** The `distribution` that stands for Elastic's own archive of the version. */
export const OFFICIAL = 'official';

/** The spellings of a request that can run besides `console` and `esql`. */
export const LANGUAGES = ['curl', 'http', 'sql', 'embedded'] as const;
export type FurtherLanguage = (typeof LANGUAGES)[number];
