-- Jobs of an earlier edition that has no workers left. They first change their edition, which puts them out
-- of such workers' reach. One slice then converts what each has found; see Job.adopted.

local MOST_TAKEN_OVER = 200

local function withdraw(job)
  take_all_back(job)
  if job.due > 0 then leave_group(job) end
  job.due = 0
  local waits_in = call('EXISTS', own(job, 'due')) == 1 and 'due'
    or call('EXISTS', own(job, 'parked')) == 1 and 'parked'
  for _, name in ipairs({'due', 'parked', 'attempts', 'signals', 'migrants', 'states'}) do
    call('UNLINK', own(job, name))
  end
  if waits_in then call('RPUSH', own(job, waits_in), ADOPTION) end
end

-- The next jobs of a batch. Ended ones too: a batch shares a group, and a group's jobs all go to the workers
-- of one edition. Returns how many it looked at, how many it took over, and whether any are left.
local function take_over_batch(batch, args)
  local cursor, taken = key('taken_over', args.edition), 0
  local after = '(' .. (call('HGET', cursor, batch) or 0)
  local found = call('ZRANGEBYSCORE', key('batch', batch), after, '+inf', 'WITHSCORES', 'LIMIT', 0, MOST_TAKEN_OVER)
  for index = 1, #found, 2 do
    local job = load(found[index])
    if job and job.edition == args.earlier then
      withdraw(job)
      job.stored_as, job.edition, taken = job.stored_as or job.edition, args.edition, taken + 1
      settle(job)
    end
  end
  local has_more = #found / 2 == MOST_TAKEN_OVER
  if has_more then call('HSET', cursor, batch, found[#found]) else call('HDEL', cursor, batch) end
  return #found / 2, taken, has_more
end

-- Returns how many jobs it took over, and 1 if it is to be called again. None, while a worker of their
-- edition is alive or holds a slice.
function op.take_over(args)
  local groups, leases = key('lanes', args.earlier), key('leases', args.earlier)
  if slots_of(args.earlier) > 0 or call('ZCOUNT', leases, now, '+inf') > 0 then return {0, 0} end
  refuse_if_full()
  call('SADD', key('editions'), args.edition)
  local seen, taken = 0, 0
  while seen < MOST_TAKEN_OVER do
    local group, score = unpack(call('ZRANGE', groups, 0, 0, 'WITHSCORES'))
    local leased = call('ZRANGE', leases, 0, 0)[1]
    if not (group or leased) then return {taken, 0} end
    local job = not group and load(leased:match('^[^:]+'))
    local batch = group and group:match('^[^:]+') or job and job.batch
    local looked_at, own_taken, has_more = 0, 0, false
    if batch then looked_at, own_taken, has_more = take_over_batch(batch, args) end
    seen, taken = seen + math.max(looked_at, 1), taken + own_taken
    if has_more then
      call('ZADD', groups, score or 0, group or group_of(job)) -- So that a later step goes on with it.
    elseif group then
      call('ZREM', groups, group)
    else
      call('ZREM', leases, leased) -- In case someone has removed a job's keys by hand.
    end
  end
  return {taken, 1}
end

local function clear_findings(job, with_side_fronts)
  for part = 0, job.parts - 1 do
    drop_front(job, FRONT .. part)
    if with_side_fronts then drop_front(job, SIDE_FRONT .. part) end
  end
  call('UNLINK', own(job, 'summaries'), own(job, 'bests'), own(job, 'attempts'))
end

-- The commit of that slice. The binary values are the spec, a state for each of `states`, then the fronts.
function op.adopt(args)
  refuse_if_full()
  local job = load_if_owned(args)
  if not job then return nil end
  end_lease(job, args.slice, args.owner)
  clear_findings(job, args.is_restart)
  revise(job, ARGV[3], args.outline, args.limit)
  job.parts, job.elapsed, job.notice, job.stored_as = #args.fronts, args.elapsed, args.notice, nil
  if args.is_restart then
    job.slices = 0
    call('HSET', key('job', job.id), 'evaluations', 0)
  end
  for island, summary in pairs(args.summaries) do call('HSET', own(job, 'summaries'), island, summary) end
  for index, island in ipairs(args.states) do call('HSET', own(job, 'states'), island, ARGV[3 + index]) end
  local first = 4 + #args.states
  for index, size in ipairs(args.fronts) do
    merge_front(job, index - 1, first, first + size - 1)
    first = first + size
  end
  for _, list in ipairs({'due', 'parked'}) do
    for _, slice in ipairs(args[list]) do call('RPUSH', own(job, list), slice) end
  end
  settle(job)
  return op.offer(args)
end
