import { install, type Build } from './app.ts';
import { answerOwnOrigin } from './own-origin.ts';
import { withOwnWorker } from './own-worker.ts';

/** Called once by the generated entry. Returns the Worker's default export. */
export function start(build: Build, ownWorker?: unknown): unknown {
	install(build);
	answerOwnOrigin();
	return withOwnWorker(ownWorker);
}
