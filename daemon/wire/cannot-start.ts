/** How the reply of a daemon that cannot start begins. Every other refusal begins with a command's name and a colon. */
export const CANNOT_START = "opd cannot start; root should run `opd doctor`";
