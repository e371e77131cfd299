// Under `vite dev` no build has listed the live values, and a module may load during any request. So
// the call stack tells whether a definition stands at the top level of a module.

/** A frame that evaluates a module: of Vite's `ModuleEvaluator`, or of Node for a package. */
const EVALUATOR = /\b(runInlinedModule|ModuleJob\w*\.run\w*)\b/;

/** The module that defined each name. One that was loading during an edit is evaluated twice. */
const modules = new Map<string, string>();

/** Refuses what the build or the deployed Worker would. Returns the stack frame of the defining module. */
export function checkDefinition(owner: string, name: string, plural: string): string {
	const frames = callStack();
	const index = frames.findIndex((frame) => EVALUATOR.test(frame));
	if (index === -1) {
		throw new Error(
			`${owner} was called while the app was running, which the deployed Worker refuses. Call it once, at the top level of a server module, with a name that never changes.`
		);
	}

	const module =
		/([^\s(]+[^(]*?):\d+:\d+\)?$/.exec(frames[index - 1]!.replace(/^\s*at (async )?/, ''))?.[1] ?? '';
	const earlier = modules.get(plural + name) ?? module;
	if (earlier !== module) {
		throw new Error(
			`Two ${plural} are named ${JSON.stringify(name)}, in ${earlier} and ${module}. A name is an identity, so rename one of them, or define it once and import it.`
		);
	}
	modules.set(plural + name, module);
	return frames[index - 1]!;
}

function callStack(): string[] {
	const limit = Reflect.get(Error, 'stackTraceLimit');
	Reflect.set(Error, 'stackTraceLimit', Infinity);
	const { stack = '' } = new Error();
	Reflect.set(Error, 'stackTraceLimit', limit);
	return stack.split('\n');
}
