import { FLEET_SCHEDULE_ID, SCHEDULES_ROUTE, type Schedule, WAITING_FOR_AGENTS } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { readLabels } from '@/api/hosts.ts';
import { momentIn } from '@/reports/dates.ts';
import { scopeOf } from '@/reports/parts.tsx';
import { readDestinations, readSchedules } from '@/reports/queries.ts';
import { Card } from '@/ui/card.tsx';
import { ConfirmedAction } from '@/ui/confirmed-action.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { WEEKDAYS } from './delivery-words.ts';
import { ScheduleDialog } from './schedule-dialog.tsx';

export async function Schedules(): Promise<ReactNode> {
  const [schedules, { items: destinations }, labels] = await Promise.all([
    readSchedules(),
    readDestinations(),
    readLabels(),
  ]);
  const columns: Column<Schedule>[] = [
    { header: 'Scope', cell: (schedule) => <span className="verbatim font-medium">{scopeOf(schedule)}</span> },
    {
      header: 'Every',
      cell: ({ weekday, time, effectiveTimeZone }) => (
        <>
          {WEEKDAYS[weekday - 1]}, {time}
          <div className="text-muted text-xs">{effectiveTimeZone}</div>
        </>
      ),
    },
    {
      header: 'Next report',
      cell: ({ nextReportAt, effectiveTimeZone, waitsForAgents }) => (
        <>
          {momentIn(nextReportAt, effectiveTimeZone)}
          {waitsForAgents && <div className="max-w-xs text-muted text-xs">{WAITING_FOR_AGENTS}</div>}
        </>
      ),
    },
    {
      header: 'Sent to',
      cell: ({ destinationIds }) => {
        const names = destinations.filter(({ id }) => destinationIds.includes(id)).map(({ name }) => name);
        return names.length > 0 ? (
          <span className="verbatim">{names.join(', ')}</span>
        ) : (
          <span className="text-muted">The archive only</span>
        );
      },
    },
    {
      header: 'Actions',
      className: 'w-44',
      wide: true,
      cell: (schedule) => {
        const isFleet = schedule.id === FLEET_SCHEDULE_ID;
        return (
          <div className="flex gap-1">
            <ScheduleDialog schedule={schedule} destinations={destinations} labels={isFleet ? null : labels} />
            {!isFleet && (
              <ConfirmedAction
                label="Delete"
                question="Delete this schedule?"
                request={{ method: 'DELETE', route: `${SCHEDULES_ROUTE}/${schedule.id}` }}
              >
                It makes no more reports. Those that it made stay in the archive.
              </ConfirmedAction>
            )}
          </div>
        );
      },
    },
  ];
  return (
    <Card>
      <div className="flex items-center justify-between gap-3 border-b p-3 pl-4">
        <p className="text-muted">Each schedule makes one report a week.</p>
        <ScheduleDialog destinations={destinations} labels={labels} />
      </div>
      <Table label="Schedules" columns={columns} rows={schedules} rowKey={({ id }) => id} />
    </Card>
  );
}
