export { NotFoundState as default } from '@/shell/not-found-state.tsx';
