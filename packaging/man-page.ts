// A man page whose commands and options are those of --help.
import type { buildProgram } from '../apps/agent/src/program.ts';
import { template } from './files.ts';
import type { Build } from './programs.ts';

type Command = ReturnType<typeof buildProgram>;

function roff(text: string): string {
  return text
    .replaceAll('\\', '\\e')
    .replaceAll('-', '\\-')
    .replace(/[^\n -~]/gu, (sign) => `\\[u${sign.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}]`)
    .replace(/^[.']/gm, '\\&$&');
}

function item(term: string, meaning: string): string[] {
  return ['.TP', `\\fB${roff(term)}\\fR`, roff(meaning)];
}

function describe(command: Command, parents: string[]): string[] {
  const words = [...parents, command.name()];
  if (command.commands.length > 0) return command.commands.flatMap((child) => describe(child, words));
  const help = command.createHelp();
  const options = help.visibleOptions(command).filter(({ long }) => long !== '--help');
  return [
    `.SS ${roff([...words.slice(1), command.usage()].join(' '))}`,
    roff(
      command
        .description()
        .replace(/^./, (first) => first.toUpperCase())
        .replace(/\.?$/, '.'),
    ),
    ...help.visibleArguments(command).flatMap((each) => item(help.argumentTerm(each), help.argumentDescription(each))),
    ...options.flatMap((each) => item(help.optionTerm(each), help.optionDescription(each))),
  ];
}

export async function manPage({ program, version, date }: Build): Promise<string> {
  const command =
    program.id === 'agent'
      ? (await import('../apps/agent/src/program.ts')).buildProgram()
      : (await import('../apps/server/src/entry/cli/program.ts')).createProgram();
  return template(`${program.id}/manual.roff`, {
    DATE: date.toISOString().slice(0, 10),
    VERSION: version,
    COMMANDS: describe(command, []).join('\n'),
  });
}
