-- What clients do with the jobs that are there.

function op.cancel(args)
  allow_if_full()
  for _, id in ipairs(args.ids) do
    local job = load(id)
    if job and is_active(job) then
      stop(job, 'cancelled')
      settle(job)
      wake_a_worker(job.edition)
    end
  end
end

-- Returns 0 if the job has changed since the client read it. A larger budget brings a new spec.
function op.resume(args)
  refuse_if_full()
  local job = load(args.id)
  if not job or is_active(job) or job.revision ~= args.revision then return 0 end
  if args.outline then
    revise(job, ARGV[3], args.outline, args.limit)
    while call('RPOPLPUSH', own(job, 'parked'), own(job, 'due')) do end
  end
  if args.priority and args.priority ~= job.priority then job.priority, job.turn = args.priority, 0 end
  job.error, job.resumed = nil, job.resumed + 1
  call('DEL', own(job, 'attempts'))
  set_state(job, 'queued')
  settle(job)
  wake_a_worker(job.edition)
  return 1
end

local function delete(job)
  stop(job, 'cancelled')
  settle(job)
  leave_chain(job.id)
  for _, name in ipairs({
    'spec', 'due', 'parked', 'attempts', 'signals', 'migrants', 'states', 'summaries', 'bests',
  }) do
    call('UNLINK', own(job, name))
  end
  for part = 0, job.parts - 1 do call('UNLINK', own(job, FRONT .. part), own(job, SIDE_FRONT .. part)) end
  for _, index in ipairs({key('jobs'), key('jobs', job.state), key('ended'), key('batch', job.batch)}) do
    call('ZREM', index, job.id)
  end
  call('SREM', key('news'), job.id)
  call('DEL', key('job', job.id))
  if call('HINCRBY', key('instances'), job.instance, -1) == 0 then
    call('HDEL', key('instances'), job.instance)
    call('UNLINK', key('instance', job.instance))
  end
end

function op.delete(args)
  allow_if_full()
  for _, id in ipairs(args.ids) do
    local job = load(id)
    if job then delete(job) end
  end
end

-- Returns 0 if one of its plans is running, or has been.
function op.discard(args)
  local marks = call('HMGET', key('job', args.id), 'laid_out', 'was_laid_out')
  if marks[1] or marks[2] then return 0 end
  op.delete({ids = {args.id}})
  return 1
end

function op.notices(args)
  return load(args.id) and (call('HGET', key('job', args.id), 'notices') or '[]')
end

function op.records(args)
  return records(args.ids)
end

function op.ids(args)
  return call('ZREVRANGE', key(unpack(args.index)), args.first, args.last)
end

function op.definition(args)
  local job = load(args.id)
  return job and {job.revision, call('GET', own(job, 'spec')), call('GET', key('instance', job.instance))}
end

-- All that a result is made of, as of one moment.
function op.findings(args)
  local job = load(args.id)
  if not job then return nil end
  local fronts, side_fronts = {}, {}
  for part = 0, job.parts - 1 do
    fronts[part + 1] = call('ZRANGE', own(job, FRONT .. part), 0, -1)
    side_fronts[part + 1] = call('ZRANGE', own(job, SIDE_FRONT .. part), 0, -1)
  end
  local summaries = call('HGETALL', own(job, 'summaries'))
  local laid_out = call('HGET', key('job', job.id), 'laid_out')
  return {op.definition(args), records({job.id})[1], fronts, summaries, side_fronts, laid_out}
end

-- The live ones, or at `most` so many of them.
function op.workers(args)
  local workers = call('ZRANGEBYSCORE', key('workers'), now, '+inf', 'LIMIT', 0, args.most or -1)
  for index, id in ipairs(workers) do workers[index] = call('HGET', key('workers', 'about'), id) end
  return workers
end

-- Any live worker signs the dead ones off.
function op.slots(args)
  return op.workers({most = 1})[1] and slots_of(args.edition) or 0
end

function op.overview(args)
  local jobs = {}
  for index, state in ipairs(args.states) do jobs[index] = call('ZCARD', key('jobs', state)) end
  return {jobs, op.workers({}), call('HGETALL', key('totals'))}
end

-- Fails as a commit would, and otherwise changes nothing.
function op.probe()
  refuse_if_full()
end
