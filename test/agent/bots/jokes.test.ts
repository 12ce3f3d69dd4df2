import { expect, test } from "bun:test";
import { parseJokes } from "../../../src/agent/bots/jokes.ts";

test.each([
  '```csv\nJoke\nOne, two\nSay "hi"\n```\n',
  'ID,Joke\n1,"One, two"\n2,"Say ""hi"""\n',
  'joke\nOne, two\n\nSay "hi"',
  'Joke,\n"One, two",\n"Say ""hi""",',
  'sep=;\nID;JOKE;By\n1;One, two;A\n;;\n2;"Say ""hi""";B\n',
  'Jokes,\n\nID, Joke\n1, "One,\n two"\nID, Joke\n2, Say "hi"\n',
  'Joke\tID\nOne, two\t1\nSay "hi"\t2\n',
])("%j", (text) => expect(parseJokes(text, "j.csv")).toEqual(["One, two", 'Say "hi"']));

test("a joke that is the word joke, or starts with #, is no header or comment", () => {
  expect(parseJokes("ID,Joke\n1,#1 rule\n2,Joke", "j.csv")).toEqual(["#1 rule", "Joke"]);
});

test.each([
  ["ID,Text\n1,a", "j.csv has no header row with a column named Joke."],
  ["ID,Joke\n1,\n", "j.csv has nothing in its Joke column."],
  ["ID,Joke\n1,a\n2,b, c\n", "j.csv:3: This row has more cells than the header."],
  ['ID,Joke\n1,a\n2,"b\n3,c\n', "j.csv:3: A quote in this row is never closed."],
])("%j is refused", (text, message) => expect(() => parseJokes(text, "j.csv")).toThrow(message));
