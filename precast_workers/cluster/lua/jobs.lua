-- What clients do.

-- The rest of a job's record. Times are in milliseconds, and a moment of 0 has not come yet.
local COUNTERS = {
  'started', 'ended', 'slices', 'retries', 'resumed',
  'revision', -- goes up with each change of budget
  'elapsed', 'ticked', -- its clock, and when that was last advanced
  'due', 'offered', 'running', -- its slices
  'counted_waiting', 'counted_running', -- its share of the totals
  'pace', 'turn', -- how long its last slice took, and its group's score after it
}

local function intern_instance(hash, json)
  if call('HINCRBY', key('instances'), hash, 1) == 1 then call('SET', key('instance', hash), json) end
end

-- A batch's ids, and the digest of the request that made it. Nil if there is no such batch.
function op.submitted(args)
  local ids = call('ZRANGE', key('batch', args.batch), 0, -1)
  return ids[1] and {ids, call('HGET', key('job', ids[1]), 'request')}
end

-- Queues a whole batch. Sending it again changes nothing, and gives what `submitted` gives.
function op.submit(args)
  refuse_if_full()
  local earlier = op.submitted(args)
  if earlier then return earlier end
  for _, new in ipairs(args.jobs) do
    local job = {
      id = new.id, batch = args.batch, edition = args.edition, priority = args.priority,
      instance = new.instance, parts = new.parts, rank = new.rank, limit = new.limit,
      number = call('HINCRBY', key('totals'), 'jobs', 1), submitted = now,
    }
    for _, name in ipairs(COUNTERS) do job[name] = 0 end
    intern_instance(new.instance, ARGV[2 + new.instance_at])
    if args.request then call('HSET', key('job', job.id), 'request', args.request) end
    if new.notices then call('HSET', key('job', job.id), 'notices', new.notices) end
    if new.replan then call('HSET', key('job', job.id), 'replan', new.replan) end
    if new.previous then link(job, new.previous) end
    call('HSET', key('job', job.id), 'outline', new.outline, 'evaluations', 0)
    call('SET', own(job, 'spec'), ARGV[2 + new.spec_at])
    for island = 0, new.islands - 1 do call('RPUSH', own(job, 'due'), island .. ':0') end
    call('ZADD', key('jobs'), job.number, job.id)
    call('ZADD', key('batch', job.batch), job.number, job.id)
    set_state(job, 'queued')
    settle(job)
  end
  chain_jobs(#args.jobs)
  call('SADD', key('editions'), args.edition)
  wake_a_worker(args.edition)
end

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

function op.overview(args)
  local jobs, workers = {}, {}
  for index, state in ipairs(args.states) do jobs[index] = call('ZCARD', key('jobs', state)) end
  for index, id in ipairs(call('ZRANGEBYSCORE', key('workers'), now, '+inf')) do
    workers[index] = call('HGET', key('workers', 'about'), id)
  end
  return {jobs, workers, call('HGETALL', key('totals'))}
end

-- Fails as a commit would, and otherwise changes nothing.
function op.probe()
  refuse_if_full()
end
