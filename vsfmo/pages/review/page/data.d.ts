/** What folder.py writes into data.js. */
declare const REVIEW: {
  name: string;
  identity: string;
  frames: number;
  rate: [number, number];
  size: [number, number];
  trackSize: [number, number];
  interlaced: boolean;
  longestFill: number;
  /** The least and the most seconds from a track's end to its landing, and the fewest balls before one. */
  landing: [number, number, number];
  cuts: number[];
  rallies: Rally[];
  /** Who made each hit that was found, by rising frame. */
  hitters: [frame: number, who: string][];
  /** The sport that marks are for at first. */
  court: string;
  /** In metres: each line's two ends, and the points that can be marked, the corners first. */
  courts: Record<string, { size: number[]; lines: number[][]; points: number[][] }>;
  /** The court that was found, from a frame on: a 3x3 map from its surface to the tracks' pixels, and the lens. */
  views: { frame: number; court: string | null; map: number[]; lens: number[] }[];
  /** What a few of the rows have, by their indices. */
  marked: [number, Partial<Row>][];
  columns: string[];
  rows: [
    frame: number,
    track: string,
    fill: number,
    x: number,
    y: number,
    x0: number | null,
    y0: number | null,
    x1: number | null,
    y1: number | null,
    radius: number | null,
    confidence: number | null,
    field: number | null,
    hidden: number,
    color: string | null,
    text: string,
  ][];
};
