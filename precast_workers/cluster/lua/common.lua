-- The job store. store/scripts.py joins these files into scripts, and each call of one is one atomic step.
-- ARGV is the operation's name, its arguments as JSON, then any binary values.
-- docs/cluster.md lists the keys.

local LAYOUT = 1
-- The slice that carries a job over from an earlier edition. No job has so many islands.
local ADOPTION = '999999:0'
-- Each part has a front and a side front. A kind of job decides what the second is for.
local FRONT, SIDE_FRONT = 'front:', 'moves:'
local MOST_TO_UNPACK = 2000
local call = redis.call
local op = {}

local clock = call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function key(kind, name)
  return name and 'precast:' .. kind .. ':' .. name or 'precast:' .. kind
end

-- Redis refuses a script for want of memory at its first write or not at all. So every operation that
-- writes starts with one of these two, and none can stop halfway.
local function refuse_if_full()
  call('SET', key('layout'), LAYOUT, 'NX')
end

local function allow_if_full()
  call('DEL', key('nothing'))
end

-- A job's record is one JSON value, which is several times quicker here than a field each. Its numbers
-- keep 14 digits, so the count of evaluations lies beside it.
local function load(id)
  local record = call('HGET', key('job', id), 'record')
  return record and cjson.decode(record)
end

local function own(job, name)
  return 'precast:job:' .. job.id .. ':' .. name
end

local function count(total, change)
  if change ~= 0 then call('HINCRBY', key('totals'), total, change) end
end

local function slots_of(edition)
  return tonumber(call('HGET', key('slots'), edition)) or 0
end

local function is_active(job)
  return job.state == 'queued' or job.state == 'running'
end

local function is_out_of_time(job)
  return job.limit > 0 and job.elapsed >= job.limit and call('HLEN', own(job, 'bests')) == job.parts
end

local function set_state(job, state)
  if job.state then call('ZREM', key('jobs', job.state), job.id) end
  call('ZADD', key('jobs', state), job.number, job.id)
  job.state = state
  if is_active(job) then
    job.ended = 0
    call('ZREM', key('ended'), job.id)
  else
    job.ended = now
    call('ZADD', key('ended'), now, job.id)
  end
end

-- Groups take turns at the workers. A group is the jobs of one batch and priority that have a slice due.
-- Its score is the milliseconds of work that it has been given, within a band for its priority.
-- The stored layout calls its keys 'lane' and 'lanes'.
local BAND = 4e13

local function group_of(job)
  return job.batch .. ':' .. job.priority
end

local function join_group(job)
  local current = tonumber(call('HGET', key('turns'), job.priority)) or 0
  call('ZADD', key('lane', group_of(job)), job.rank, job.id)
  call('ZADD', key('lanes', job.edition), 'NX', math.max(job.turn, current) - job.priority * BAND, group_of(job))
end

local function leave_group(job)
  call('ZREM', key('lane', group_of(job)), job.id)
  if call('EXISTS', key('lane', group_of(job))) == 0 then
    call('ZREM', key('lanes', job.edition), group_of(job))
  end
end

-- Ends every change to a job: finishes it if nothing is left, and brings groups and totals into line.
local function settle(job)
  local was_due = job.due > 0
  job.due = 0
  if is_active(job) then
    if not is_out_of_time(job) then job.due = call('LLEN', own(job, 'due')) end
    if job.due + job.offered + job.running == 0 then set_state(job, 'done') end
  end
  if job.due > 0 and not was_due then join_group(job) end
  if job.due == 0 and was_due then leave_group(job) end
  count('waiting', job.due + job.offered - job.counted_waiting)
  count('running', job.running - job.counted_running)
  job.counted_waiting, job.counted_running = job.due + job.offered, job.running
  call('SADD', key('news'), job.id)
  call('HSET', key('job', job.id), 'record', cjson.encode(job))
end

-- A slice is named "island:epoch", and those that begin a stint together are joined by commas and count as
-- one. While it is out, it has a lease and an owner, who is '' until a worker claims it.
local function owner_of(job, slice)
  return call('HGET', own(job, 'out'), slice)
end

local function lease(job, slice, milliseconds)
  call('ZADD', key('leases', job.edition), now + milliseconds, job.id .. ':' .. slice)
end

local function end_lease(job, slice, owner)
  call('HDEL', own(job, 'out'), slice)
  call('ZREM', key('leases', job.edition), job.id .. ':' .. slice)
  if owner == '' then job.offered = job.offered - 1 else job.running = job.running - 1 end
end

local function take_back(job, slice, owner)
  end_lease(job, slice, owner)
  call('LPUSH', own(job, 'due'), slice)
end

local function take_all_back(job)
  local out = call('HGETALL', own(job, 'out'))
  for index = 1, #out, 2 do take_back(job, out[index], out[index + 1]) end
end

local function stop(job, state)
  take_all_back(job)
  set_state(job, state)
end

-- Workers keep a job by its revision. A count could come round again after a failover, with another budget.
local function revise(job, spec, outline, limit)
  call('SET', own(job, 'spec'), spec)
  call('HSET', key('job', job.id), 'outline', outline)
  job.limit, job.revision = limit, math.max(job.revision + 1, now)
end

-- While every slot is busy, the next commit offers the new work.
local function wake_a_worker(edition)
  if call('ZCARD', key('leases', edition)) >= slots_of(edition) then return end
  if call('LLEN', key('wake', edition)) == 0 then call('LPUSH', key('wake', edition), 1) end
end

-- What a list of jobs shows, for each of `ids` that exists.
local function records(ids)
  local found, retention = {}, call('GET', key('retention'))
  for _, id in ipairs(ids) do
    local fields = call('HMGET', key('job', id), 'record', 'outline', 'evaluations', 'chain', 'replan',
      'laid_out', 'was_laid_out')
    local ended = retention and not fields[6] and call('ZSCORE', key('ended'), id)
    table.insert(fields, 4, table.concat(call('HVALS', own({id = id}, 'bests'))))
    fields[9] = ended and ended + retention
    if fields[1] then found[#found + 1] = fields end
  end
  return found
end
