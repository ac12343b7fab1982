/** A setup that was found in a build, as the files that it becomes. */
export interface ImportedSetup {
  name: string;
  /** The content of each file, by its extension. */
  files: Record<string, string | Buffer>;
}

/** Something in a build that cannot become a setup. */
export interface LeftOut {
  name: string;
  reason: string;
}

export interface Imported {
  setups: ImportedSetup[];
  leftOut: LeftOut[];
}
