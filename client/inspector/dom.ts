// The page builds its elements only through these, which take every string as text.

export function element<Tag extends keyof HTMLElementTagNameMap>(
	tag: Tag,
	className: string,
	...children: (Node | string | false | undefined)[]
): HTMLElementTagNameMap[Tag] {
	const node = document.createElement(tag);
	if (className) node.className = className;
	node.append(...children.filter((child) => child !== false && child !== undefined));
	return node;
}

export function byId(id: string): HTMLElement {
	return document.getElementById(id)!;
}

/** Leaves a selection in the text alone, unless that has changed. */
export function setText(node: Element, text: string): void {
	if (node.textContent !== text) node.textContent = text;
}

const drawn = new WeakMap<Element, Map<string, Element>>();

/** Gives `parent` a child for each item, in order. One whose key it has already stays, with its focus and scroll position. */
export function showList<Item>(
	parent: Element,
	items: Item[],
	keyOf: (item: Item) => string,
	draw: (item: Item) => Element
): Element[] {
	const before = drawn.get(parent);
	const children = new Map(items.map((item) => [keyOf(item), before?.get(keyOf(item)) ?? draw(item)]));
	drawn.set(parent, children);

	for (const [key, child] of before ?? []) if (!children.has(key)) child.remove();
	const ordered = [...children.values()];
	ordered.forEach(
		(child, n) => parent.children[n] === child || parent.insertBefore(child, parent.children[n] ?? null)
	);
	return ordered;
}
