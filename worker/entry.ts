import { install, type Build } from './core/app.ts';
import { answerOwnOrigin } from './request/own-origin.ts';
import { withOwnWorker } from './request/own-worker.ts';

/** Called once by the generated entry. Returns the Worker's default export. */
export function start(build: Build, ownWorker?: unknown): unknown {
	install(build);
	answerOwnOrigin();
	return withOwnWorker(ownWorker);
}
