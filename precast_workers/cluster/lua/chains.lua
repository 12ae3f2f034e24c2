-- A works' chain of plans: which job starts from which, which plan the floor follows, and what it has booked.

local MOST_TO_CHAIN = 200

local function following(id)
  local ids = {}
  for own_id in (call('HGET', key('job', id), 'following') or ''):gmatch('%x+') do ids[#ids + 1] = own_id end
  return ids
end

-- A result may come from another cluster, whose jobs are not here.
local function link(job, previous)
  if not load(previous) then return end
  local ids = following(previous)
  ids[#ids + 1], job.previous = job.id, previous
  call('HSET', key('job', previous), 'following', table.concat(ids, ' '))
end

-- A chain has the id of its first job, also once that is deleted.
local function chain_of(id)
  return call('HGET', key('job', id), 'chain') or id
end

local function mark_of(chain)
  local mark = call('HGET', key('running'), chain)
  mark = mark and cjson.decode(mark)
  return mark and load(mark.id) and mark
end

local function is_running(id)
  local mark = mark_of(chain_of(id))
  return mark and mark.id == id
end

-- The job keeps which plan it was, and its time of retention begins.
local function end_mark(id)
  local plan = call('HGET', key('job', id), 'laid_out')
  if plan then call('HSET', key('job', id), 'was_laid_out', plan) end
  call('HDEL', key('job', id), 'laid_out')
  call('HDEL', key('running'), chain_of(id))
  if not is_active(load(id)) then call('ZADD', key('ended'), now, id) end
end

local function set_mark(mark)
  local chain = chain_of(mark.id)
  local old = mark_of(chain)
  if old then end_mark(old.id) end
  call('HSET', key('job', mark.id), 'laid_out', mark.plan)
  call('HSET', key('running'), chain, cjson.encode(mark))
  call('ZREM', key('ended'), mark.id)
end

local function unchained(most)
  local after = '(' .. (call('GET', key('chained')) or 0)
  return call('ZRANGEBYSCORE', key('jobs'), after, '+inf', 'LIMIT', 0, most)
end

local function enter_chain(job)
  local chain = job.previous and chain_of(job.previous) or job.id
  call('HSET', key('job', job.id), 'chain', chain)
  call('SADD', key('chain', chain), job.id)
end

-- Enters the next jobs into their chains, oldest first. Releases up to 1.1 marked any number of a chain's
-- jobs, and so the latest of those wins. Returns whether any are left.
local function chain_jobs(most)
  for _, id in ipairs(unchained(most)) do
    local job, plan = load(id), call('HGET', key('job', id), 'laid_out')
    call('SET', key('chained'), call('ZSCORE', key('jobs'), id))
    if job then
      enter_chain(job)
      if plan then set_mark({id = id, plan = plan, marked = math.max(job.ended, job.submitted)}) end
    end
  end
  return #unchained(1) > 0
end

local function leave_chain(id)
  local chain = chain_of(id)
  if is_running(id) then end_mark(id) end
  if call('SREM', key('chain', chain), id) == 1 and call('EXISTS', key('chain', chain)) == 0 then
    call('UNLINK', key('bookings', chain))
    call('HDEL', key('chain_names'), chain)
    call('HDEL', key('last_taps'), chain)
  end
end

-- Writes only if there is something to do, so that a user who may only read can call it.
function op.chain_jobs()
  if #unchained(1) == 0 then return 0 end
  allow_if_full()
  return chain_jobs(MOST_TO_CHAIN) and 2 or 1
end

-- The records of a job and of those before it, nearest first, and of the latest that start from it.
function op.chain(args)
  local job, earlier, later = load(args.id), {}, following(args.id)
  while job and #earlier <= args.most do
    earlier[#earlier + 1] = job.id
    job = job.previous and load(job.previous)
  end
  return {records(earlier), records({unpack(later, math.max(#later - args.most, 0) + 1)})}
end

-- The records of the replans and promises that start from any of `ids`, and whose plans never ran.
function op.never_run(args)
  local found = {}
  for _, id in ipairs(args.ids) do
    for _, later in ipairs(following(id)) do
      local fields = call('HMGET', key('job', later), 'replan', 'laid_out', 'was_laid_out')
      if fields[1] and not (fields[2] or fields[3]) then found[#found + 1] = later end
    end
  end
  return records({unpack(found, math.max(#found - args.most, 0) + 1)})
end

-- Of the chain of `id`, or of all chains. Nil if there is no such chain.
function op.running(args)
  if args.id and call('EXISTS', key('chain', chain_of(args.id))) == 0 then return nil end
  local found = {}
  for _, chain in ipairs(args.id and {chain_of(args.id)} or call('HKEYS', key('running'))) do
    local mark = mark_of(chain)
    if mark then
      found[#found + 1] = {cjson.encode(mark), records({mark.id})[1], call('HGET', key('chain_names'), chain)}
    end
  end
  return found
end

-- Gives what `running` gives afterwards. If another job is running than `replaces`, nothing changes.
function op.lay_out(args)
  refuse_if_full()
  if not load(args.id) then return nil end
  local chain = chain_of(args.id)
  local old = mark_of(chain)
  if args.replaces and old and old.id ~= args.replaces and not (old.id == args.id and old.plan == args.plan) then
    return op.running(args)
  end
  set_mark({
    id = args.id, plan = args.plan, pick = args.pick, evaluations = args.evaluations, at = args.at, marked = now,
  })
  if args.name then call('HSET', key('chain_names'), chain, args.name) end
  return op.running(args)
end

function op.end_running(args)
  allow_if_full()
  if not load(args.id) then return nil end
  if not is_running(args.id) then return 0 end
  end_mark(args.id)
  return 1
end

function op.name_chain(args)
  refuse_if_full()
  local chain = chain_of(args.id)
  return call('EXISTS', key('chain', chain)) == 1 and call('HSET', key('chain_names'), chain, args.name)
end

-- A step's first value stays, so a tap may be sent again. Without a value, the step is taken back.
function op.book(args)
  refuse_if_full()
  local chain = chain_of(args.id)
  if call('EXISTS', key('chain', chain)) == 0 then return nil end
  local steps = cjson.decode(call('HGET', key('bookings', chain), args.piece) or '{}')
  if args.value and not steps[args.step] then
    -- A replan notes the last stamp that it has read, so no later tap may get that one, or an earlier.
    local stamp = math.max(now, (tonumber(call('HGET', key('last_taps'), chain)) or 0) + 1)
    call('HSET', key('last_taps'), chain, stamp)
    steps[args.step] = {args.value, stamp}
  elseif not args.value then
    steps[args.step] = nil
  end
  if next(steps) then return call('HSET', key('bookings', chain), args.piece, cjson.encode(steps)) end
  return call('HDEL', key('bookings', chain), args.piece)
end

-- All in one step, so that no tap slips in behind a later one.
function op.bookings(args)
  local bookings, found = key('bookings', chain_of(args.id)), {}
  for first = 1, #args.pieces, MOST_TO_UNPACK do
    local last = math.min(first + MOST_TO_UNPACK - 1, #args.pieces)
    for _, steps in ipairs(call('HMGET', bookings, unpack(args.pieces, first, last))) do found[#found + 1] = steps end
  end
  return found
end
