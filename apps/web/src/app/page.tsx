import { redirect } from 'next/navigation';
import { HOME_PATH } from '@/lib/return-path.ts';

export default function HomePage(): never {
  redirect(HOME_PATH);
}
