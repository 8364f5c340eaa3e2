# Every instrument label of MedleyDB's taxonomy (github.com/marl/medleydb), under its expected stem.
# The stems are model-labelled. Hand percussion may be drums or other.
# Stemline does not guess the stem of the labels under "unknown".
vocals: [
  male singer, female singer, male speaker, female speaker, male rapper, female rapper,
  male screamer, female screamer, vocalists, choir]
bass: [
  electric bass, double bass]
drums: [
  drum set, drum machine, kick drum, bass drum, snare drum, toms, high hat, cymbal]
guitar: [
  acoustic guitar, slide guitar, clean electric guitar, distorted electric guitar, lap steel guitar]
piano: [
  piano, tack piano, electric piano]
percussion: [
  triangle, sleigh bells, cowbell, cabasa, gong, guiro, gu, castanet, claps, snaps, rattle, shaker,
  maracas, timpani, bongo, conga, tambourine, darbuka, doumbek, tabla, auxiliary percussion]
other: [
  erhu, violin, viola, cello, violin section, viola section, cello section, string section, dilruba,
  banjo, guzheng, harp, harpsichord, liuqin, mandolin, oud, ukulele, zhongruan, sitar, dulcimer,
  yangqin, dizi, flute, flute section, piccolo, bamboo flute, panpipes, recorder, alto saxophone,
  baritone saxophone, bass clarinet, clarinet, clarinet section, tenor saxophone, soprano saxophone,
  oboe, english horn, bassoon, bagpipe, trumpet, cornet, trombone, french horn, euphonium, tuba,
  brass section, french horn section, trombone section, horn section, trumpet section,
  woodwind section, harmonica, concertina, accordion, bandoneon, harmonium, pipe organ, melodica,
  chimes, xylophone, vibraphone, marimba, glockenspiel, whistle, electronic organ, synthesizer,
  theremin, fx/processed sound, scratches, sampler]
unknown: [
  beatboxing, crowd, Main System, Unlabeled]
