-- A plant's chain of plans: which job starts from which, and which of a job's plans the floor follows.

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

-- The records of a job and of those before it, nearest first, and of the latest that start from it.
function op.chain(args)
  local job, earlier, later = load(args.id), {}, following(args.id)
  while job and #earlier <= args.most do
    earlier[#earlier + 1] = job.id
    job = job.previous and load(job.previous)
  end
  return {records(earlier), records({unpack(later, math.max(#later - args.most, 0) + 1)})}
end

-- Returns 0 if the job is gone.
function op.lay_out(args)
  refuse_if_full()
  if not load(args.id) then return 0 end
  call('HSET', key('job', args.id), 'laid_out', args.plan)
  return 1
end
