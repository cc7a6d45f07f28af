import { expect, onTestFinished, test, vi } from "vitest";
import { afterOtherSaves } from "../../daemon/root/requests/edit/saves-in-order.ts";
import { LIMITS } from "../../daemon/system/limits.ts";

test("a save waits for the one before it, but not for ever, nor on one that failed", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  await expect(afterOtherSaves("/a/f", () => Promise.reject(new Error("failed")))).rejects.toThrow("failed");
  void afterOtherSaves("/a/f", () => new Promise(() => {}));
  const second = vi.fn(async () => {});
  void afterOtherSaves("/b/f", second);
  await vi.advanceTimersByTimeAsync(LIMITS.decisionSeconds * 1000 - 1);
  expect(second).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1);
  expect(second).toHaveBeenCalled();
});
