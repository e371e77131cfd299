interface WorkerState {
	config: {
		testTimeout: number;
		hookTimeout: number;
		fakeTimers: { toFake?: string[]; toNotFake?: string[] };
	};
	/** Runs `work` before the process or thread ends. `afterAll` misses a file that is skipped or fails to load. */
	onCleanup(work: () => Promise<unknown>): void;
}

/** All that we use of Vitest's private state. test/adapter/testing/vitest.test.ts relies on each part. */
export function workerState(): WorkerState {
	return Reflect.get(globalThis, '__vitest_worker__');
}
