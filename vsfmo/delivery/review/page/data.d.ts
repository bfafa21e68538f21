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
