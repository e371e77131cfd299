import { listened } from '../../core/diagnostics.ts';
import type { Address, Failure, Outcome } from '../common/calls.ts';
import type { Runner } from './ports.ts';

type Work = { type: 'load' } | { type: 'action' | 'effect'; action: string };

/** Publishes an event for each load, action and effect. */
export function withEvents(runner: Runner): Runner {
	return {
		...runner,
		load: (address, ...rest) => observe(address, { type: 'load' }, () => runner.load(address, ...rest)),
		effect: (address, action, ...rest) =>
			observe(address, { type: 'effect', action }, () => runner.effect(address, action, ...rest)),
		room(address, stored, step) {
			const action = step.type === 'act' ? step.action : step.type;
			return observe(address, step.type === 'get' ? { type: 'load' } : { type: 'action', action }, () =>
				runner.room(address, stored, step)
			);
		}
	};
}

async function observe<T>(
	{ kind, name, key }: Address,
	work: Work,
	run: () => Promise<Outcome<T>>
): Promise<Outcome<T>> {
	const startedAt = Date.now();
	const outcome = await run();
	// Only now: the first run is what loads the app's hooks, and with them its listener.
	listened()?.publish({
		...work,
		kind,
		name,
		key,
		milliseconds: Date.now() - startedAt,
		...(!outcome.ok && { error: inWords(outcome.failure) })
	});
	return outcome;
}

function inWords(failure: Failure): string {
	if (failure.type === 'thrown') return `${failure.name}: ${failure.message}`;
	if (failure.type === 'http') return `${failure.status}: ${JSON.parse(failure.body).message}`;
	return failure.type === 'redirect' ? `${failure.status} to ${failure.location}` : failure.type;
}
