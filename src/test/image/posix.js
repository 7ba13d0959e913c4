// The POSIX utilities that the Dockerfile may call, each with the letters of its POSIX options.
// Add one only if POSIX.1-2017 has it: bases differ in everything else.
export const UTILITIES = {
  chmod: 'R',
  chown: 'hHLPR',
  cp: 'fHiLPpR',
  grep: 'EFcefilnqsvx',
  mkdir: 'mp',
  rm: 'fiRr',
};

export const BUILT_INS = { cd: 'LP', echo: '', exit: '' };
