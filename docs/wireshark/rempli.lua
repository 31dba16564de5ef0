-- Wireshark dissectors for the captures of `remplictl up --pcap`.
--
--   wireshark -X lua_script:rempli.lua lv.pcapng
--
-- Link type 147 is REMPLI, 148 the basic link layer and 150 PLC-NB. Each carries
-- frames of the transport layer, whose fields begin with "rempli_tl".

local EVERYONE = 0xffffffff
local PRIORITIES = { [0] = "critical", "emergency", "normal", "background" }

local malformed = ProtoExpert.new("rempli_tl.malformed", "Malformed frame", expert.group.MALFORMED, expert.severity.ERROR)

local function refuse(tree, tvb)
  tree:add_proto_expert_info(malformed)
  return tvb:len()
end

-- protocol makes a Proto from rows of key, title, type, value names and mask.
local function protocol(name, title, rows)
  local proto, fields = Proto(name, title), {}
  for _, row in ipairs(rows) do
    local key, label, kind, values, mask = row[1], row[2], row[3], row[4], row[5]
    local filter = name .. "." .. key
    if kind == "flag" then
      fields[key] = ProtoField.bool(filter, label, mask and 8 or base.NONE, nil, mask)
    elseif kind == "bytes" then
      fields[key] = ProtoField.bytes(filter, label)
    elseif kind == "hex" then
      fields[key] = ProtoField.uint32(filter, label, base.HEX)
    else
      fields[key] = ProtoField[kind](filter, label, base.DEC, values, mask)
    end
  end
  proto.fields = fields
  return proto, fields
end

local function bits(value, shift, width) return math.floor(value / 2 ^ shift) % math.floor(2 ^ width) end

local function reflected_crc32(polynomial)
  return function(range)
    local crc, bytes = bit.bnot(0), range:bytes()
    for i = 0, bytes:len() - 1 do
      crc = bit.bxor(crc, bytes:get_index(i))
      for _ = 1, 8 do
        crc = bit.bxor(bit.rshift(crc, 1), bit.band(crc, 1) == 1 and polynomial or 0)
      end
    end
    return bit.bnot(crc) % 0x100000000
  end
end

local crc32c, crc32 = reflected_crc32(0x82f63b78), reflected_crc32(0xedb88320)

local function crc16(range)
  local crc, bytes = 0xffff, range:bytes()
  for i = 0, bytes:len() - 1 do
    crc = bit.bxor(crc, bytes:get_index(i) * 256)
    for _ = 1, 8 do
      crc = bit.band(bit.bxor(crc * 2, crc >= 0x8000 and 0x1021 or 0), 0xffff)
    end
  end
  return crc
end

-- add_checksum checks the bytes from first up to the checksum at offset.
local function add_checksum(tree, fields, tvb, first, offset, size, compute)
  local range = tvb(offset, size)
  tree:add(fields.checksum, range)
  tree:add(fields.checksum_ok, range, compute(tvb(first, offset - first)) == range:uint()):set_generated()
end

local function add_all(tree, fields, range, ...)
  for _, key in ipairs({ ... }) do tree:add(fields[key], range) end
end

local function describe(pinfo, name, from, to, text)
  pinfo.cols.protocol, pinfo.cols.info = name, text
  pinfo.cols.src = from and tostring(from) or "slave"
  pinfo.cols.dst = to == EVERYONE and "everyone" or to and tostring(to) or "master"
end

-- The transport layer.

local FRAME_KINDS = { [0] = "first", "next", "progress", "done", "refused", "cancel", "boot", "piece", "survey", "gaps" }
local PDU_TYPES = { [0] = "request", "unconfirmed", "multicast", "alarm", "response", "failure", "login list", "list request" }
local REASONS = { "no_route", "too_large", "queue_full", "refused", "timeout", "link_lost", "restarted", "garbled" }

local transport, tl = protocol("rempli_tl", "REMPLI Transport Layer", {
  { "kind", "Kind", "uint8", FRAME_KINDS }, { "slot", "Transfer slot", "uint8", nil, 0x3f },
  { "poll", "Acknowledge at once", "flag" }, { "flood", "About a multicast", "flag", nil, 0x80 },
  { "kept", "Done may wait", "flag", nil, 0x40 }, { "repair", "Gaps are repaired", "flag", nil, 0x02 },
  { "piece", "Piece", "uint64" }, { "pieces", "Pieces in all", "uint64" }, { "gaps", "Gaps", "uint64" },
  { "skip", "Pieces before the gap", "uint64" }, { "missing", "Pieces missing", "uint64" },
  { "priority", "Priority", "uint8", PRIORITIES, 0x03 }, { "sequence", "Fragment", "uint8" },
  { "transfer", "Transfer", "uint64" }, { "from_epoch", "Sender's boot count", "uint64" },
  { "to_epoch", "Receiver's boot count", "uint64" }, { "next", "Next fragment expected", "uint64" },
  { "beyond", "Fragments beyond it (bits)", "uint64" }, { "credit", "Credit", "uint64" },
  { "reason", "Reason", "uint32", REASONS }, { "uptime_ms", "Uptime (ms)", "uint64" },
  { "type", "PDU type", "uint8", PDU_TYPES, 0xe0 }, { "length", "PDU length", "uint32" },
  { "field_bytes", "Header field bytes", "uint64" }, { "application", "Application", "uint64" },
  { "tag", "Tag", "uint64" }, { "timeout_s", "Timeout (s)", "uint64" }, { "device", "Device", "uint64" },
  { "raised_ms", "Raised at (ms)", "uint64" }, { "number", "Alarm number", "uint64" },
  { "attempt", "Attempt", "uint64" }, { "reply_to", "Answers transfer", "uint64" },
  { "targets", "Targets", "bytes" }, { "data", "Data", "bytes" },
})
transport.experts = { malformed }

local PIECE, GAPS = 7, 9
local CONTROL_FIELDS = {
  [2] = { "next", "beyond", "credit" }, [3] = {}, [4] = { "reason" }, [5] = { "reason" }, [6] = { "uptime_ms" },
  [7] = { "piece" }, [8] = { "pieces" }, [9] = { "gaps" },
}
local PDU_FIELDS = {
  [0] = { "application", "tag", "timeout_s", "device" },
  { "application", "tag", "timeout_s", "device" },
  { "application", "tag", "timeout_s" },
  { "application", "tag", "timeout_s", "device", "raised_ms", "number", "attempt" },
  { "reply_to" }, { "reply_to", "reason" }, {}, {},
}

-- varint reads a LEB128 number, and returns it with its size. It returns nothing if the bytes end first.
local function varint(tvb, offset)
  local value = UInt64(0)
  for i = 0, math.min(9, tvb:len() - offset - 1) do
    local byte = tvb(offset + i, 1):uint()
    value = value + UInt64(byte % 128):lshift(7 * i)
    if byte < 128 then return value, i + 1 end
  end
end

-- add_varints returns the offset after the fields, or nothing if the bytes end first.
local function add_varints(tree, tvb, offset, keys)
  for _, key in ipairs(keys) do
    local value, size = varint(tvb, offset)
    if not value then return end
    tree:add(tl[key], tvb(offset, size), key == "reason" and value:tonumber() or value)
    offset = offset + size
  end
  return offset
end

-- add_pdu_header returns the offset of the data. The header may go on in later fragments.
local function add_pdu_header(tree, tvb, pinfo, offset)
  local size = offset < tvb:len() and 2 + 2 * bits(tvb(offset, 1):uint(), 2, 1) or 2
  if offset + size > tvb:len() then return offset end
  local word = tvb(offset, 2):uint()
  local kind, length = bits(word, 13, 3), word % 512
  if size == 4 then length = length * 65536 + tvb(offset + 2, 2):uint() + 512 end
  tree:add(tl.type, tvb(offset, 1))
  tree:add(tl.length, tvb(offset, size), length)
  local repaired = kind == 2 and bits(word, 9, 1) == 1
  if kind == 2 then tree:add(tl.repair, tvb(offset, 1)) end
  pinfo.cols.info:append(string.format(", %s of %d bytes", PDU_TYPES[kind], length))

  local field_bytes = varint(tvb, offset + size)
  if not field_bytes then return offset + size end
  offset = add_varints(tree, tvb, offset + size, { "field_bytes" })
  local data = math.min(offset + field_bytes:tonumber(), tvb:len())
  offset = add_varints(tree, tvb, offset, PDU_FIELDS[kind])
  if offset and repaired then offset = add_varints(tree, tvb, offset, { "raised_ms" }) end
  if offset and offset < data then tree:add(tl.targets, tvb(offset, data - offset)) end
  return data
end

-- add_control returns the offset after a control frame's fields, or nothing if they are malformed.
local function add_control(tree, tvb, pinfo, offset, kind)
  local number = varint(tvb, offset)
  offset = CONTROL_FIELDS[kind] and add_varints(tree, tvb, offset, CONTROL_FIELDS[kind])
  if offset and kind == PIECE then
    pinfo.cols.info:append(" " .. tostring(number))
    if number:tonumber() == 0 then return add_pdu_header(tree, tvb, pinfo, offset) end
  elseif offset and kind == GAPS then
    for _ = 1, number:tonumber() do
      offset = add_varints(tree, tvb, offset, { "skip", "missing" })
      if not offset then return end
    end
  end
  return offset
end

local function add_transport_frame(tvb, pinfo, root)
  local tree = root:add(transport, tvb())
  if tvb:len() < 2 then return refuse(tree, tvb) end
  local form, second = bits(tvb(0, 1):uint(), 6, 2), tvb(1, 1):uint()
  local kind = form == 3 and bits(second, 2, 5) or math.min(form, 1)
  tree:add(tl.kind, tvb(0, 2), kind)
  tree:add(tl.slot, tvb(0, 1))
  pinfo.cols.info:append(" | " .. (FRAME_KINDS[kind] or "unknown"))

  local offset = 2
  if form == 1 or form == 2 then
    tree:add(tl.poll, tvb(0, 1), form == 2)
    tree:add(tl.sequence, tvb(1, 1))
    pinfo.cols.info:append(" " .. second)
  else
    if form == 0 then tree:add(tl.poll, tvb(1, 1), second >= 128) else tree:add(tl.flood, tvb(1, 1)) end
    if form == 0 then tree:add(tl.kept, tvb(1, 1)) end
    tree:add(tl.priority, tvb(1, 1))
    local upper, size = varint(tvb, offset)
    if upper then tree:add(tl.transfer, tvb(offset, size), upper * 64 + tvb(0, 1):uint() % 64) end
    offset = upper and add_varints(tree, tvb, offset + size, { "from_epoch", "to_epoch" })
    if offset and form == 0 then
      offset = add_pdu_header(tree, tvb, pinfo, offset)
    elseif offset then
      offset = add_control(tree, tvb, pinfo, offset, kind)
    end
  end
  if not offset then
    tree:add_proto_expert_info(malformed)
  elseif form == 3 and kind ~= PIECE then
    tree:set_len(offset)
    return offset
  elseif offset < tvb:len() then
    tree:add(tl.data, tvb(offset))
  end
  return tvb:len()
end

-- A control frame that carries no data may be followed by another frame.
function transport.dissector(tvb, pinfo, root)
  local offset = 0
  while offset < tvb:len() do
    offset = offset + add_transport_frame(tvb(offset):tvb(), pinfo, root)
  end
  return tvb:len()
end

local function add_payload(tvb, pinfo, root, first, after)
  if after > first then transport.dissector:call(tvb(first, after - first):tvb(), pinfo, root) end
end

-- REMPLI's single-frequency network.

local SFN_KINDS = { [0] = "request", "invitation", "broadcast", "answer", "call" }

local sfn, sf = protocol("rempli", "REMPLI Network Layer", {
  { "kind", "Kind", "uint8", SFN_KINDS, 0x07 }, { "login", "Login", "flag", nil, 0x08 },
  { "exponent", "Exponent", "uint8", nil, 0xf0 }, { "level", "Repeater level", "uint8" },
  { "sequence", "Sequence", "uint8" }, { "slave", "Slave", "uint32" }, { "master", "Master", "uint32" },
  { "up_level", "Level for the answer", "uint8" }, { "status", "Status", "hex" },
  { "spare", "Spare levels", "uint8" }, { "earlier", "Earlier attempts", "uint8" },
  { "waiting", "Highest waiting priority", "uint8", PRIORITIES, 0x03 }, { "relay_only", "Relay only", "flag", nil, 0x04 },
  { "backlog", "Backlog", "uint8", nil, 0xf8 }, { "checksum", "Checksum", "hex" }, { "checksum_ok", "Checksum correct", "flag" },
})

function sfn.dissector(tvb, pinfo, root)
  local tree, last = root:add(sfn, tvb()), tvb:len() - 4
  if last < 12 then return refuse(tree, tvb) end
  local kind, slave = tvb(0, 1):uint() % 8, tvb(3, 4):uint()
  local text = string.format("%s, level %d", SFN_KINDS[kind] or "unknown", tvb(1, 1):uint())
  add_all(tree, sf, tvb(0, 1), "kind", "login", "exponent")
  tree:add(sf.level, tvb(1, 1))
  tree:add(sf.sequence, tvb(2, 1))
  tree:add(sf.slave, tvb(3, 4))
  if kind >= 3 then
    tree:add(sf.status, tvb(7, 2))
    tree:add(sf.spare, tvb(9, 1))
    tree:add(sf.earlier, tvb(10, 1))
    add_all(tree, sf, tvb(11, 1), "waiting", "relay_only", "backlog")
    describe(pinfo, "REMPLI", slave, nil, text)
  else
    tree:add(sf.master, tvb(7, 4))
    tree:add(sf.up_level, tvb(11, 1))
    describe(pinfo, "REMPLI", tvb(7, 4):uint(), kind == 0 and slave or EVERYONE, text)
  end
  add_checksum(tree, sf, tvb, 0, last, 4, crc32c)
  add_payload(tvb, pinfo, root, 12, last)
  return tvb:len()
end

-- The basic link layer.

local BASIC_KINDS = { [0] = "invite", "accept", "request", "unicast", "broadcast", "logoff", "join", "response" }

local basic, bf = protocol("rempli_basic", "REMPLI Basic Link Layer", {
  { "kind", "Kind", "uint8", BASIC_KINDS, 0xe0 }, { "has_data", "Has data", "flag", nil, 0x10 },
  { "delay", "Delay (slots)", "uint8", nil, 0x0c }, { "hops", "Hops", "uint8", nil, 0x03 },
  { "master", "Master", "uint32" }, { "slave", "Slave", "uint32" }, { "epoch", "Master's epoch", "uint16" },
  { "status", "Status", "hex" }, { "waiting", "Slaves thought to be waiting", "uint16" }, { "lease_s", "Lease (s)", "uint16" },
  { "error_percent", "Error rate (%)", "uint8" }, { "relay_only", "Relay only", "flag", nil, 0x01 },
  { "backlog", "Backlog", "uint8", nil, 0xfc }, { "priority", "Highest waiting priority", "uint8", PRIORITIES, 0x03 },
  { "checksum", "Checksum", "hex" }, { "checksum_ok", "Checksum correct", "flag" },
})

local BASIC_DETAILS = { [6] = { "relay_only" }, [7] = { "backlog", "priority" } }

function basic.dissector(tvb, pinfo, root)
  local tree, last = root:add(basic, tvb()), tvb:len() - 4
  if last < 14 then return refuse(tree, tvb) end
  local kind, master, slave = bits(tvb(0, 1):uint(), 5, 3), tvb(1, 4):uint(), tvb(5, 4):uint()
  add_all(tree, bf, tvb(0, 1), "kind", "has_data", "delay", "hops")
  tree:add(bf.master, tvb(1, 4))
  tree:add(bf.slave, tvb(5, 4))
  tree:add(bf.epoch, tvb(9, 2))
  tree:add(kind >= 6 and bf.status or kind == 0 and bf.waiting or bf.lease_s, tvb(11, 2))
  for _, key in ipairs(BASIC_DETAILS[kind] or { "error_percent" }) do tree:add(bf[key], tvb(13, 1)) end
  if kind >= 6 then
    describe(pinfo, "Basic", slave, master, BASIC_KINDS[kind])
  else
    describe(pinfo, "Basic", master, (kind == 0 or kind == 4) and EVERYONE or slave, BASIC_KINDS[kind])
  end
  add_checksum(tree, bf, tvb, 0, last, 4, crc32)
  add_payload(tvb, pinfo, root, 14, last)
  return tvb:len()
end

-- PLC-NB.

local NB_KINDS = { [0] = "ACK", "KeepAlive", "CONTENTION", "JOIN", "ACCEPT", "REJECT", "POLL", "DATA", "BROADCAST", "ANSWER", "REPORT", "SEEK" }
local NB_LAYOUTS = {
  { "epoch", "cost", "interval_s", "remaining_slots" },
  { "session", "status", "interval_s", "remaining_slots", "interrogation_slots", "contention_slots", "sync_interval_s" },
  { "session", "status" },
  { "session", "interval_s", "centre", "epoch", "broadcast_number" },
  { "session" },
  { "session", "interval_s" },
  { "session", "interval_s" },
  { "session", "interval_s", "epoch", "broadcast_number" },
  { "session", "status" },
  { "session" },
  {},
}
local NB_WIDE_FIELDS = { centre = 4, remaining_slots = 3, interrogation_slots = 3, contention_slots = 3 }

local plcnb, nb = protocol("plcnb", "PLC-NB MAC", {
  { "version", "Version", "uint8", nil, 0xc0 }, { "management", "Management", "flag", nil, 0x20 },
  { "up", "Towards the centre", "flag", nil, 0x10 }, { "kind", "Kind", "uint8", NB_KINDS, 0x0f },
  { "sequence", "Sequence", "uint16" }, { "from", "Sender", "uint32" }, { "to", "Receiver", "uint32" },
  { "priority", "Priority", "uint8", PRIORITIES, 0x03 }, { "has_payload", "Has payload", "flag", nil, 0x04 },
  { "more", "More to send", "flag", nil, 0x08 }, { "repeater", "Repeater", "flag", nil, 0x10 },
  { "relay_only", "Relay only", "flag", nil, 0x20 }, { "moving", "Moving", "flag", nil, 0x40 },
  { "has_echoes", "Has echoes", "flag", nil, 0x80 }, { "echo", "Echoed meter", "uint32" },
  { "echo_weakness", "Weakness (sixteenths)", "uint8" },
  { "hops", "Hops", "uint8" }, { "route", "Route", "uint32" }, { "session", "Session", "uint16" },
  { "status", "Status", "hex" }, { "epoch", "Centre's epoch", "uint16" }, { "cost", "Cost (eighths)", "uint16" },
  { "interval_s", "Interval (s)", "uint16" }, { "remaining_slots", "Remaining slots", "uint24" },
  { "interrogation_slots", "Interrogation slots", "uint24" }, { "contention_slots", "Contention slots", "uint24" },
  { "sync_interval_s", "Sync interval (s)", "uint16" }, { "centre", "Centre", "uint32" },
  { "broadcast_number", "Broadcast number", "uint16" },
  { "checksum", "Checksum", "hex" }, { "checksum_ok", "Checksum correct", "flag" },
})

function plcnb.dissector(tvb, pinfo, root)
  local tree, last = root:add(plcnb, tvb()), tvb:len() - 2
  if last < 11 then return refuse(tree, tvb) end
  local kind = tvb(0, 1):uint() % 16
  add_all(tree, nb, tvb(0, 1), "version", "management", "up", "kind")
  tree:add(nb.sequence, tvb(1, 2))
  tree:add(nb.from, tvb(3, 4))
  tree:add(nb.to, tvb(7, 4))
  add_checksum(tree, nb, tvb, 0, 11, 2, crc16)
  describe(pinfo, "PLC-NB", tvb(3, 4):uint(), tvb(7, 4):uint(), NB_KINDS[kind] or "unknown")
  if kind == 0 then return tvb:len() end
  if last < 15 or not NB_LAYOUTS[kind] then return refuse(tree, tvb) end

  add_all(tree, nb, tvb(13, 1), "priority", "has_payload", "more", "repeater", "relay_only", "moving", "has_echoes")
  tree:add(nb.hops, tvb(14, 1))
  local keys, offset = {}, 15
  for _ = 1, tvb(14, 1):uint() do keys[#keys + 1] = "route" end
  for _, key in ipairs(NB_LAYOUTS[kind]) do keys[#keys + 1] = key end
  for _, key in ipairs(keys) do
    local size = key == "route" and 4 or NB_WIDE_FIELDS[key] or 2
    if offset + size > last then return refuse(tree, tvb) end
    tree:add(nb[key], tvb(offset, size))
    offset = offset + size
  end
  if tvb(13, 1):uint() >= 0x80 then
    local echoes_end = offset + 1 + 5 * tvb(offset, 1):uint()
    if echoes_end > last then return refuse(tree, tvb) end
    for at = offset + 1, echoes_end - 1, 5 do
      tree:add(nb.echo, tvb(at, 4))
      tree:add(nb.echo_weakness, tvb(at + 4, 1))
    end
    offset = echoes_end
  end
  add_checksum(tree, nb, tvb, 13, last, 2, crc16)
  add_payload(tvb, pinfo, root, offset, last)
  return tvb:len()
end

local link_types, encapsulations = DissectorTable.get("wtap_encap"), wtap_encaps or wtap
link_types:add(encapsulations.USER0, sfn)
link_types:add(encapsulations.USER1, basic)
link_types:add(encapsulations.USER3, plcnb)
-- Release 5b7d80f wrote PLC-NB as 149, which macOS uses for its own captures.
link_types:add(encapsulations.USER2, plcnb)
