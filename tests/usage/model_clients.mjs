// Asks the mock through the clients of docs/json.md, and prints what their users would get.
// The model's name tells the mock how to cut its answer.
import { anthropic, openai } from "./clients.mjs";

for (const client of [anthropic, openai]) {
  if (new URL(client.baseURL).hostname !== "127.0.0.1") throw new Error("only the mock may be asked");
}
const messages = [{ role: "user", content: "?" }];

const ask = {
  async openai(model) {
    const { choices } = await openai.chat.completions.stream({ model, messages, n: 2 }).finalChatCompletion();
    return choices.map(({ message }) =>
      [message.content, ...message.tool_calls.map((call) => JSON.parse(call.function.arguments).key)]);
  },
  async anthropic(model) {
    const { content } = await anthropic.messages.stream({ model, messages, max_tokens: 9 }).finalMessage();
    return content.map((block) => block.thinking ?? block.text ?? block.input.key);
  },
  async whole(model) {
    return (await openai.chat.completions.create({ model, messages })).choices[0].message.content;
  },
  // The mock goes on only once the first words have arrived here.
  async stepwise(model) {
    let text = "";
    for await (const { choices } of await openai.chat.completions.create({ model, messages, stream: true })) {
      if (!text) await fetch(`${openai.baseURL}/go-on`);
      text += choices[0].delta.content;
    }
    return text;
  },
};

const [kind, ...models] = process.argv.slice(2);
const answers = models.map((model) => ask[kind](model).catch((error) => ({ error: error.message })));
console.log(JSON.stringify(await Promise.all(answers)));
