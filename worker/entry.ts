import { install, type Build } from './app.ts';
import { handle } from './handler.ts';
import { answerOwnOrigin } from './own-origin.ts';

/** Called once by the generated entry. Returns the Worker's default export. */
export function start(build: Build): ExportedHandler {
	install(build);
	answerOwnOrigin();
	return { fetch: (request) => handle(request) };
}
