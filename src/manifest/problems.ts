import { printable } from "../support/text.ts";

/** Where in the manifests something was written. */
export interface Origin {
  file: string;
  line: number;
  column: number;
}

export interface Problem extends Origin {
  severity: "error" | "warning";
  /** The cause and what to do. It never holds a secret. */
  message: string;
}

export function formatOrigin({ file, line, column }: Origin): string {
  return `${printable(file)}:${line}:${column}`;
}

/** `file:line:column: error: …`, as editors and compilers have it. */
export function formatProblem(problem: Problem): string {
  return `${formatOrigin(problem)}: ${problem.severity}: ${problem.message}`;
}

/** Collects findings. A fault in a profile is found once for each node that uses it, and kept once. */
export class Problems {
  readonly #found = new Map<string, Problem>();
  errorCount = 0;

  error(origin: Origin, message: string): void {
    this.errorCount++;
    this.#add({ ...origin, severity: "error", message });
  }

  warn(origin: Origin, message: string): void {
    this.#add({ ...origin, severity: "warning", message });
  }

  /** In the order of the files. */
  list(): Problem[] {
    return [...this.#found.values()].sort(
      (a, b) => (a.file < b.file ? -1 : a.file > b.file ? 1 : 0) || a.line - b.line || a.column - b.column,
    );
  }

  #add(problem: Problem): void {
    this.#found.set(formatProblem(problem), { ...problem, message: printable(problem.message) });
  }
}
