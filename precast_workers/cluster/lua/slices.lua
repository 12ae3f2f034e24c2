-- A slice's life: due, offered in a Celery message, claimed, then committed or taken back.

-- What a slice is expected to take before one of its job has been timed, in milliseconds.
local FIRST_PACE = 100
local MOST_OFFERS = 200

-- How long a stint is to last, in milliseconds: the longer the more slots are busy, so that all together
-- send a steady number of commits. `rule` is that of worker/leases.py.
local function stint_length(job, rule)
  if job.limit > 0 then return 0 end -- Its islands share one clock, so they must take turns often.
  local beyond = call('ZCARD', key('leases', job.edition)) - rule.free_slots
  return math.min(math.max(beyond, 0) * rule.per_slot, rule.longest)
end

local function ring_of(job, slices)
  return math.floor(slices:match('^%d+') / (job.ring or 1))
end

-- With the due slices of its ring that fit into one stint.
local function with_its_ring(job, slices, length)
  if slices:find(',') then return slices end
  local joined = {slices}
  for _ = 2, math.min(length / (job.step or FIRST_PACE), job.ring or 1) do
    local further = call('LINDEX', own(job, 'due'), 0)
    if not further or further:find(',') or ring_of(job, further) ~= ring_of(job, slices) then break end
    joined[#joined + 1] = call('LPOP', own(job, 'due'))
  end
  return table.concat(joined, ',')
end

local function offer_from(group, score, args)
  local id = call('ZRANGE', key('lane', group), 0, 0)[1]
  local job = id and load(id)
  local slice = job and job.edition == args.edition and call('LPOP', own(job, 'due'))
  if not slice then
    -- It has yet to be taken over, or someone has removed its keys by hand. The other jobs must go on.
    if id then call('ZREM', key('lane', group), id) else call('ZREM', key('lanes', args.edition), group) end
    return nil
  end
  slice = with_its_ring(job, slice, stint_length(job, args.stints))
  call('HSET', own(job, 'out'), slice, '')
  -- A message that nobody claims is soon sent again.
  lease(job, slice, math.floor(args.lease / 2))
  job.offered = job.offered + 1

  local turn = score + job.priority * BAND
  job.turn = turn + (job.pace > 0 and job.pace or FIRST_PACE)
  call('HSET', key('turns'), job.priority, turn)
  call('ZADD', key('lanes', args.edition), job.turn - job.priority * BAND, group)
  settle(job)
  return {id, slice, call('HINCRBY', key('totals'), 'offers', 1)}
end

-- Hands out one slice per free worker slot. Celery's queue thus stays all but empty, and who goes next
-- is decided here, at the last moment.
function op.offer(args)
  refuse_if_full()
  local offers = {}
  for _ = 1, math.min(slots_of(args.edition) - call('ZCARD', key('leases', args.edition)), MOST_OFFERS) do
    local group = call('ZRANGE', key('lanes', args.edition), 0, 0, 'WITHSCORES')
    if #group == 0 then break end
    offers[#offers + 1] = offer_from(group[1], group[2], args)
  end
  return offers
end

-- A job's clock runs while a live worker holds one of its slices, so neither a queue nor an outage
-- uses up its time limit.
local function tick(job, most)
  if job.running > 0 then job.elapsed = job.elapsed + math.min(math.max(now - job.ticked, 0), most) end
  job.ticked = now
end

-- Returns the stint's length and its slices' inputs, or nil if the message is stale or a repeat.
function op.claim(args)
  allow_if_full()
  local job = load(args.id)
  if not job or job.edition ~= args.edition or owner_of(job, args.slice) ~= '' then return nil end
  tick(job, args.lease)
  if is_out_of_time(job) then
    take_back(job, args.slice, '')
    settle(job)
    return nil
  end
  call('HSET', own(job, 'out'), args.slice, args.owner)
  job.offered, job.running = job.offered - 1, job.running + 1
  lease(job, args.slice, args.lease)
  if job.state == 'queued' then set_state(job, 'running') end
  if job.started == 0 then job.started = now end
  settle(job)
  local inputs = {}
  for slice, island in args.slice:gmatch('((%d+):%d+)') do
    inputs[#inputs + 1] = {call('HGET', own(job, 'states'), island), call('HGET', own(job, 'migrants'), slice)}
  end
  -- After a failure one slice runs at a time, so that only the one at fault uses up its attempts.
  local has_failed = job.retries > 0 and call('HEXISTS', own(job, 'attempts'), args.slice) == 1
  return {job.revision, job.elapsed, has_failed and 0 or stint_length(job, args.stints), inputs}
end

local function load_if_owned(args)
  local job = load(args.id)
  if job and owner_of(job, args.slice) == args.owner then
    tick(job, args.lease)
    return job
  end
end

function op.renew(args)
  allow_if_full()
  local job = load_if_owned(args)
  if not job then return 0 end
  lease(job, args.slice, args.lease)
  settle(job)
  return 1
end

local function commit_islands(job, islands)
  for _, entry in ipairs(islands) do
    local island, summary_at, state_at = unpack(entry)
    call('HSET', own(job, 'summaries'), island, ARGV[2 + summary_at])
    if state_at then
      call('HSET', own(job, 'states'), island, ARGV[2 + state_at])
    else
      call('HDEL', own(job, 'states'), island)
    end
  end
end

-- The twin of Ledger.commit in jobs/local.py, for a whole stint. Numbers that end in "at" say where a binary
-- value is. It returns the next offers, which saves a call. A late or repeated commit returns nil and
-- changes nothing.
function op.commit(args)
  refuse_if_full()
  local job = load_if_owned(args)
  if not job then return nil end
  end_lease(job, args.slice, args.owner)
  call('HDEL', own(job, 'attempts'), args.slice)
  call('HDEL', own(job, 'migrants'), unpack(args.taken))
  for _, slice in ipairs(args.left) do call('LPUSH', own(job, 'due'), slice) end
  commit_islands(job, args.islands)
  for _, entry in ipairs(args.migrants) do
    local receiver, at = unpack(entry)
    call('HSET', own(job, 'migrants'), receiver, (call('HGET', own(job, 'migrants'), receiver) or '') .. ARGV[2 + at])
  end
  for _, entry in ipairs(args.fronts) do
    local part, found_at, side_found_at, end_at = unpack(entry)
    merge_front(job, part, 2 + found_at, 1 + side_found_at)
    merge_points(job, SIDE_FRONT .. part, 2 + side_found_at, 1 + end_at)
  end
  for _, entry in ipairs(args.signals) do
    local slice, signals, needs, spent = unpack(entry)
    if signals == needs or call('HINCRBY', own(job, 'signals'), slice, signals) == needs then
      if signals < needs then call('HDEL', own(job, 'signals'), slice) end
      call('RPUSH', own(job, spent and 'parked' or 'due'), slice)
    end
  end
  call('HINCRBY', key('job', job.id), 'evaluations', args.evaluations)
  call('HINCRBYFLOAT', key('totals'), 'evaluations', args.evaluations)
  count('slices', args.slices)
  job.slices, job.pace, job.step = job.slices + args.slices, args.pace, math.ceil(args.pace / args.slices)
  settle(job)
  return op.offer(args)
end

local function count_retry(job)
  job.retries = job.retries + 1
  count('retries', 1)
end

local function fail_attempt(job, slice, owner, cause, most)
  take_back(job, slice, owner)
  local attempts = call('HINCRBY', own(job, 'attempts'), slice, 1)
  if attempts < most then
    count_retry(job)
  else
    local what = slice == ADOPTION and 'adopting it' or ('island %s, epoch %s'):format(slice:match('(%d+):(%d+)'))
    job.error = ('%s failed %d times: %s'):format(what, attempts, cause)
    stop(job, 'failed')
  end
  settle(job)
end

-- Gives a slice back. With a cause, it counts as one of its attempts.
function op.release(args)
  allow_if_full()
  local job = load_if_owned(args)
  if not job then return end
  if args.cause then
    fail_attempt(job, args.slice, args.owner, args.cause, args.attempts)
  else
    take_back(job, args.slice, args.owner)
    settle(job)
  end
end
