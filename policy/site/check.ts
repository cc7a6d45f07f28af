export interface Finding {
  /** An error is a broken reference or guarantee. A warning is only untidy. */
  readonly severity: "error" | "warning";
  readonly text: string;
}
