# Judges the log of scripts/test-pl011. The register writes since the guest's last "@begin" become a story such as
# "low high 01030000 low": the RTS pin's level at first, then each change of it and the bytes that were sent.

function digit(text, from_end) { return index("0123456789abcdef", substr(text, length(text) - from_end, 1)) - 1 }

function expect(what, got, wanted) {
  if (got == wanted) {
    print "ok: " name ": " what
    return
  }
  print "FAILED: " name ": " what "\n  expected: " wanted "\n  got:      " got said
  said = ""
  failed = 1
}

function opposite(level) { return level == "high" ? "low" : "high" }

# The control register. Its bit 11 asserts RTS, which pulls the pin low, and its bit 8 turns the transmitter on.
/pl011_write addr 0x0*30 / {
  level = digit($5, 2) >= 8 ? "low" : "high"
  if (level != pin) story = story " " level
  pin = level
  can_send = digit($5, 2) % 2
}

# The data register. A byte that cannot leave shows as "--".
/pl011_write addr 0x0+ / { story = story (story ~ /(high|low)$/ ? " " : "") (can_send ? substr($5, length($5) - 1) : "--") }

BEGIN { pin = "high" }
$1 == "@kernel" { print "note: Linux " $2 }
$1 == "@case" { name = substr($0, 7); said = "" }
$1 == "@said" { said = said "\n  log:      " substr($0, 7) }
$1 == "@begin" { story = pin }
$1 == "@found" { found_story = story; found_settings = $2 }

$1 == "@sent" {
  frame = " " $2 " 010300000001840a " opposite($2)
  expect("the pin is " $2 " around each frame, and only then", story, opposite($2) frame frame)
  expect("both reads are answered", $3, 2)
  story = pin
}

$1 == "@stopped" {
  expect("it stops cleanly", $3, 0)
  if ($4 == "rts") expect("the pin stays " opposite($2) " then", story, opposite($2))
  else print "note: " name ": the pin while it stops: " story
}

$1 == "@left" {
  expect("the port's settings are as found", $2, found_settings)
  # Opening the port asserts RTS, so what the pin was before that is left out.
  sub(/^high /, "", story)
  sub(/^high /, "", found_story)
  expect("another program's bytes go out as before", story, found_story)
}

$1 == "@done" { is_done = 1 }

END {
  name = "the guest"
  expect("it ran to the end", is_done, 1)
  exit failed
}
