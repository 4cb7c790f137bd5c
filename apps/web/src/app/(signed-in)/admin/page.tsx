import { redirect } from 'next/navigation';

export default async function AdministrationPage({
  searchParams,
}: {
  searchParams: Promise<{ label?: string }>;
}): Promise<never> {
  const { label } = await searchParams;
  redirect(label ? `/admin/users?${new URLSearchParams({ label })}` : '/admin/users');
}
