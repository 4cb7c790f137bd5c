// Next declares this too, but only in a file that its build writes.
declare module '*.css';
