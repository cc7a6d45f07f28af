export interface JsonOption {
  readonly json?: boolean;
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2));
}

export function counted(count: number, one: string, many: string = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

export function requireRoot(action: string): void {
  if (process.geteuid?.() !== 0) throw new Error(`only root may ${action}`);
}
