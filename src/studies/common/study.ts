import type { Claim } from './claims.js';

export interface FigurePoint {
  series: string;
  x: number | string;
  y: number;
}

/** One of a paper's figures, redrawn from predictions. */
export interface PaperFigure {
  title: string;
  mark: 'line' | 'bar';
  /** Axis titles, with units. */
  x: string;
  y: string;
  logX?: boolean;
  logY?: boolean;
  points: FigurePoint[];
}

/** Figures shown beside the claims, and not scored. */
export interface StudyTable {
  title: string;
  columns: string[];
  rows: (string | number | null)[][];
}

export interface StudyFindings {
  claims: Claim[];
  figures: PaperFigure[];
  tables?: StudyTable[];
  /** What was scaled down or assumed. */
  notes: string[];
}

export interface StudyResult extends Required<StudyFindings> {
  study: string;
  paper: string;
}

export interface StudyContext {
  /** Says how far the study has got. */
  progress(done: number, total?: number): void;
}

/** The default export of a file NAME.study.ts below src/studies. */
export interface Study {
  name: string;
  /** Title and authors. */
  paper: string;
  run(context: StudyContext): Promise<StudyFindings>;
}
