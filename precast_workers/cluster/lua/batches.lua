-- Queueing a batch. A large one comes in portions, so that no step holds Redis up: each portion but the first
-- is stored as a draft, one step accepts them all, and any client or worker then makes jobs of them.

-- The rest of a job's record. Times are in milliseconds, and a moment of 0 has not come yet.
local COUNTERS = {
  'started', 'ended', 'slices', 'retries', 'resumed',
  'revision', -- goes up with each change of budget
  'elapsed', 'ticked', -- its clock, and when that was last advanced
  'due', 'offered', 'running', -- its slices
  'counted_waiting', 'counted_running', -- its share of the totals
  'pace', 'turn', -- how long its last stint took, and its group's score after it
}
-- For the drafts of a client that died.
local DRAFT_SECONDS = 3600

local function intern_instance(hash, json)
  if call('HINCRBY', key('instances'), hash, 1) == 1 then call('SET', key('instance', hash), json) end
end

local function add_first_slices(job, islands)
  for first = 0, islands - 1, MOST_TO_UNPACK do
    local slices = {}
    for island = first, math.min(first + MOST_TO_UNPACK, islands) - 1 do slices[#slices + 1] = island .. ':0' end
    call('RPUSH', own(job, 'due'), unpack(slices))
  end
end

-- A portion is its jobs as JSON, then their specs and order books. `values` has it from `at` on.
local function add_portion(batch, values, at)
  local jobs, chained = cjson.decode(values[at]), tonumber(call('GET', key('chained'))) or 0
  for _, new in ipairs(jobs) do
    local job = {
      id = new.id, batch = batch.batch, edition = batch.edition, priority = batch.priority,
      instance = new.instance, parts = new.parts, ring = new.ring, rank = new.rank, limit = new.limit,
      number = batch.first + new.place, submitted = batch.submitted,
    }
    for _, name in ipairs(COUNTERS) do job[name] = 0 end
    intern_instance(new.instance, values[at + new.instance_at])
    if batch.request then call('HSET', key('job', job.id), 'request', batch.request) end
    if new.notices then call('HSET', key('job', job.id), 'notices', new.notices) end
    if new.replan then call('HSET', key('job', job.id), 'replan', new.replan) end
    if new.previous then link(job, new.previous) end
    call('HSET', key('job', job.id), 'outline', new.outline, 'evaluations', 0)
    call('SET', own(job, 'spec'), values[at + new.spec_at])
    add_first_slices(job, new.islands)
    call('ZADD', key('jobs'), job.number, job.id)
    call('ZADD', key('batch', job.batch), job.number, job.id)
    if job.number <= chained then enter_chain(job) end -- A later submission has overtaken it.
    set_state(job, 'queued')
    settle(job)
  end
  chain_jobs(#jobs)
  call('SADD', key('editions'), batch.edition)
  wake_a_worker(batch.edition)
end

function op.draft(args)
  refuse_if_full()
  call('DEL', key('draft', args.name))
  call('RPUSH', key('draft', args.name), unpack(ARGV, 3))
  call('EXPIRE', key('draft', args.name), DRAFT_SECONDS)
end

-- A batch's first job, and the digest of the request that made it. Nil if there is no such batch.
function op.submitted(args)
  local id = call('ZRANGE', key('batch', args.batch), 0, 0)[1]
  return id and {id, call('HGET', key('job', id), 'request')}
end

-- Accepts a whole batch. Sending it again changes nothing, and gives what `submitted` gives.
function op.submit(args)
  refuse_if_full()
  local earlier, drafts = op.submitted(args), args.drafts
  if earlier then
    call('SET', key('layout'), LAYOUT) -- Without a write, Redis would not wait for its replicas.
    return earlier
  end
  for _, name in ipairs(drafts) do
    if call('EXISTS', key('draft', name)) == 0 then
      return redis.error_reply('a part of the batch was lost on its way, so none of it is queued; send it again')
    end
  end
  args.drafts, args.submitted = nil, now
  args.first = call('HINCRBY', key('totals'), 'jobs', args.count) - args.count + 1
  add_portion(args, ARGV, 3)
  for _, name in ipairs(drafts) do
    args.draft = name
    call('PERSIST', key('draft', name))
    call('RPUSH', key('accepted'), cjson.encode(args))
  end
end

-- Makes jobs of the next accepted draft. Returns 0, and writes nothing, if there was none.
function op.admit()
  if call('EXISTS', key('accepted')) == 0 then return 0 end
  allow_if_full()
  local batch = cjson.decode(call('LPOP', key('accepted')))
  local values = call('LRANGE', key('draft', batch.draft), 0, -1)
  call('UNLINK', key('draft', batch.draft))
  if values[1] then add_portion(batch, values, 1) end
  return 1
end

-- How many of a batch's jobs are in each state, and a stretch of the ids of one `index`. Its jobs' numbers
-- follow each other, so they lie together in every index.
function op.batch_page(args)
  local first = call('ZRANGE', key('batch', args.batch), 0, 0, 'WITHSCORES')[2]
  if not first then return nil end
  local last, counts = call('ZRANGE', key('batch', args.batch), -1, -1, 'WITHSCORES')[2], {}
  for index, state in ipairs(args.states) do counts[index] = call('ZCOUNT', key('jobs', state), first, last) end
  local index = key(unpack(args.index))
  local from = call('ZCOUNT', index, '-inf', '(' .. first) + args.offset
  local to = math.min(from + args.limit, call('ZCOUNT', index, '-inf', last)) - 1
  return {counts, from <= to and call('ZRANGE', index, from, to) or {}}
end
