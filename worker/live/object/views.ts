// Serves the viewers who get no broadcast, but values of their own: views, or the list of a presence.
// No view is stored. A socket's attachment has the fingerprint of the last one that it was sent.

import type { Patch } from '../../../protocol/patch.ts';
import { succeed, type Address, type Failure, type Outcome } from '../common/calls.ts';
import { PATCH_VIEWS_FROM_CHARACTERS, SPARE_VIEWS } from '../common/tuning.ts';
import { fingerprint } from './fingerprint.ts';
import { patchBetween, patchMessage, wholeMessage, type Published } from './patches/update.ts';
import type { Context } from './ports.ts';
import type { Viewer, Viewers } from './viewers.ts';

export interface View {
	text: string;
	fingerprint: string;
}

/** The views of one value, by the `as` of their viewers. */
type Rendered = Map<string | undefined, Outcome<View>>;

/** The patches of one send, by the view that each leads to and the one that it starts from. */
type Patches = Map<View, Map<View, Patch | undefined>>;

/** Moves a tab to a new position, and changes nothing. */
const EMPTY_PATCH: Patch = [0];

export class Views {
	/** What the last send came to. */
	characters = 0;

	readonly #context: Context;
	readonly #viewers: Viewers;
	readonly #rendered = new WeakMap<Published, Rendered>();
	/** What each viewer was last sent, as far as this instance has seen it. */
	readonly #held = new WeakMap<Viewer, View>();
	/** The position for which a viewer's tab may be waiting, whether or not its view has changed. */
	readonly #waiting = new WeakMap<Viewer, number>();
	/** The value at which the object went to sleep, until the first change has been sent. */
	#beforeSleep: Published | undefined;
	#next: { address: Address; value: Published } | undefined;
	#sending: Promise<void> | undefined;

	constructor(context: Context, viewers: Viewers) {
		this.#context = context;
		this.#viewers = viewers;
	}

	/** Resolves once all that `send` was given has been sent. */
	get sending(): Promise<void> | undefined {
		return this.#sending;
	}

	wakeAt(value: Published | undefined): void {
		this.#beforeSleep = value;
	}

	/** The first value of a viewer. Nothing when the definition has no `view`. */
	async first(
		address: Address,
		value: Published,
		as: string | undefined
	): Promise<Outcome<View> | undefined> {
		if ((this.#rendered.get(value)?.size ?? 0) > this.#viewers.own.size + SPARE_VIEWS)
			this.#rendered.delete(value);
		return (await this.#render(address, value, [as])).get(as);
	}

	add(viewer: Viewer, current: Published): void {
		this.#recall(viewer, this.#rendered.get(current)?.get(viewer.state.as?.text));
		if (viewer.position !== current.position) this.#waiting.set(viewer, current.position);
	}

	/** A tab has written, and will wait until it shows the position of that write. */
	expect(tab: string, position: number): void {
		for (const viewer of this.#viewers.own) if (viewer.state.tab === tab) this.#waiting.set(viewer, position);
	}

	/** Brings each viewer to its view of `value`. The app's code is async, so a newer value may take this one's place. */
	send(address: Address, value: Published): void {
		if (this.#viewers.own.size === 0) return;
		this.#next = { address, value };
		if (!this.#sending) this.#context.host.finish((this.#sending = this.#sendInTurn()));
	}

	async #sendInTurn(): Promise<void> {
		try {
			for (let next; (next = this.#next);) {
				this.#next = undefined;
				await this.#sendOnce(next.address, next.value);
			}
		} finally {
			this.#sending = undefined;
		}
	}

	async #sendOnce(address: Address, value: Published): Promise<void> {
		const due = [...this.#viewers.own].filter((viewer) => this.#isDue(viewer, value));
		const keyOf = ({ state }: Viewer): string | undefined =>
			address.kind === 'presence' ? undefined : state.as?.text;
		const views = await this.#render(address, value, due.map(keyOf));

		// After hibernation, the base of a patch has to be made again.
		const before = this.#beforeSleep;
		const lacking = due.filter(
			(viewer) => !this.#held.has(viewer) && isWorthPatching(viewer, views.get(keyOf(viewer)))
		);
		if (before && before !== value) {
			this.#beforeSleep = undefined;
			const bases = await this.#render(address, before, lacking.map(keyOf));
			for (const viewer of lacking) this.#recall(viewer, bases.get(keyOf(viewer)));
		}

		const patches: Patches = new Map();
		this.characters = 0;
		for (const viewer of due) {
			const view = views.get(keyOf(viewer));
			if (!this.#viewers.own.has(viewer)) continue;
			if (view?.ok) this.#deliver(viewer, view.value, value.position, patches);
			else this.#end(viewer, view?.failure);
		}
	}

	#isDue(viewer: Viewer, { position }: Published): boolean {
		const { own, behind } = viewer.state;
		return (
			!behind && own!.position <= position && (viewer.position !== position || this.#waiting.has(viewer))
		);
	}

	#deliver(viewer: Viewer, view: View, position: number, patches: Patches): void {
		const { own, version } = viewer.state;
		const [base, next] = [this.#held.get(viewer), { text: view.text, position }];
		const isAwaited = (this.#waiting.get(viewer) ?? Infinity) <= position && this.#waiting.delete(viewer);
		viewer.position = position;
		let message: string;

		if (view.fingerprint === own!.fingerprint && (base?.text ?? view.text) === view.text) {
			this.#held.set(viewer, base ?? view);
			if (!isAwaited || version === 1 || own!.position === position) return;
			// A constant such as `undefined` has no nodes to patch.
			message = patchMessage(view.text[0] === '[' ? EMPTY_PATCH : undefined, own!.position, next);
		} else if (base && isWorthPatching(viewer, succeed(view))) {
			const toView = patches.get(view) ?? new Map();
			if (!toView.has(base)) patches.set(view, toView.set(base, patchBetween(base, view)));
			message = patchMessage(toView.get(base), own!.position, next);
		} else {
			message = wholeMessage(next, version);
		}

		if (!this.#viewers.sendOwn(viewer, message, { fingerprint: view.fingerprint, position })) return;
		this.#held.set(viewer, view);
		this.characters += message.length;
	}

	/** Only the app can pass an error through `handleError`, or redirect. There the view throws again. */
	#end(viewer: Viewer, failure: Failure | undefined): void {
		const cause = failure?.type === 'view' ? failure.cause : undefined;
		if (cause?.type === 'http') this.#viewers.end(viewer, cause.body);
		else this.#viewers.readmit(viewer.socket);
	}

	#recall(viewer: Viewer, view: Outcome<View> | undefined): void {
		if (view?.ok && view.value.fingerprint === viewer.state.own!.fingerprint)
			this.#held.set(viewer, view.value);
	}

	/** Runs the view once for each `as` that has not had it. Equal views are one object, and are parsed once. */
	async #render(address: Address, value: Published, viewers: (string | undefined)[]): Promise<Rendered> {
		const rendered: Rendered = this.#rendered.get(value) ?? new Map();
		this.#rendered.set(value, rendered);
		const missing = [...new Set(viewers)].filter((as) => !rendered.get(as)?.ok);
		if (missing.length === 0) return rendered;

		const outcome =
			address.kind === 'presence'
				? succeed([succeed(value.text)])
				: await this.#context.runner.views(address, value.text, missing);
		const distinct = new Map<string, View>();
		missing.forEach((as, n) => {
			const each = outcome.ok ? outcome.value?.[n] : outcome;
			if (!each?.ok) return each && rendered.set(as, each);
			const text = each.value;
			if (!distinct.has(text)) distinct.set(text, { text, fingerprint: fingerprint(text) });
			rendered.set(as, succeed(distinct.get(text)!));
		});
		return rendered;
	}
}

function isWorthPatching({ state }: Viewer, view: Outcome<View> | undefined): boolean {
	if (!view?.ok || state.version === 1) return false;
	return (
		view.value.text.length >= PATCH_VIEWS_FROM_CHARACTERS && view.value.fingerprint !== state.own!.fingerprint
	);
}
