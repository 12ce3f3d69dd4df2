import { FleetError } from "../../support/errors.ts";
import { type Command, defineCommand, type Menu } from "../command.ts";
import { complete } from "../complete.ts";

/** The exit code with which the scripts are told to offer files. */
const FILES = 3;

const SCRIPTS: Record<string, string> = {
  bash: `_fleet() {
  local found word
  found=$(fleet completion --words -- "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
  if [[ $? == ${FILES} ]]; then compopt -o default; fi
  COMPREPLY=()
  while IFS= read -r word; do
    if [[ -n $word ]]; then COMPREPLY+=("$(printf %q "$word")"); fi
  done <<<"$found"
}
complete -F _fleet fleet
`,
  zsh: `#compdef fleet
_fleet() {
  local found
  found=$(fleet completion --words -- "\${(@Q)words[2,CURRENT]}" 2>/dev/null)
  if (( $? == ${FILES} )); then _files; else compadd -- \${(f)found}; fi
}
compdef _fleet fleet
`,
  fish: `function __fleet_complete
    set -l typed (commandline -ct)
    fleet completion --words -- (commandline -opc)[2..] "$typed" 2>/dev/null
    if test $status = ${FILES}; __fish_complete_path "$typed"; end
end
complete -c fleet -f -a '(__fleet_complete)'
`,
};

/** It is given the menu that lists it. */
export const completionOf = (menu: Menu): Command =>
  defineCommand({
    description: "Prints a script that completes commands, flags, nodes and tags in bash, zsh or fish.",
    args: "[SHELL…]",
    flags: { words: { type: "boolean", help: "For the script: complete the last of the words that follow" } },
    examples: [
      "fleet completion bash > ~/.local/share/bash-completion/completions/fleet",
      "fleet completion fish | source",
    ],
    async run({ args, flags }, io) {
      if (!flags.words) {
        const script = Object.entries(SCRIPTS).find(([shell]) => shell === args.join(" ").toLowerCase())?.[1];
        if (!script) throw new FleetError("usage", "Name a shell: bash, zsh or fish.");
        io.out(script);
        return 0;
      }
      const found = await complete(menu, args);
      if (found === "files") return FILES;
      io.out(found.map((word) => `${word}\n`).join(""));
      return 0;
    },
  });
