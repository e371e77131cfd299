export const items = (topic: string | number) =>
	Array.from({ length: 20 }, (_, id) => ({ id, title: `Item ${id} of ${topic}` }));
