export const THEMES = ["multicolour", "amber", "green", "grey"] as const;

export type Theme = (typeof THEMES)[number];
