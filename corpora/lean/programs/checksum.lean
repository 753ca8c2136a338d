/-! CRC-32, a bit at a time. -/
def absorb (crc : UInt32) (byte : UInt8) : UInt32 :=
  Nat.fold 8 (fun _ _ crc => if crc &&& 1 == 1 then (crc >>> 1) ^^^ 0xEDB88320 else crc >>> 1) (crc ^^^ byte.toUInt32)
def result := (~~~((List.range 2500).map fun i => (i * i).toUInt8).foldl absorb 0xFFFFFFFF).toNat
theorem slow : result = 603578790 := by decide +kernel
