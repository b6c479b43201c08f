/** Takes the package, as the hand-written server has a copy of its own. */
export function modelsFrom({ allow, belongsTo, model, t }) {
  const access = [allow.public()];
  const text = t.string({ required: true });
  return [
    model('Author', { attributes: { name: text }, access }),
    model('Message', {
      attributes: { topic: text, text },
      relations: { author: belongsTo('Author', { via: 'index' }) },
      operations: { subscribe: true },
      access,
    }),
  ];
}
