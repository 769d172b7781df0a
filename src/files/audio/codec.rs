//! One packet's samples: Opus from `opus-pure`, and the rest from `symphonia`.

use opus_pure::{MAX_PACKET_SAMPLES, OpusMSDecoder};
use symphonia::core::codecs::audio::well_known::CODEC_ID_OPUS;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as Fault;
use symphonia::core::packet::Packet;

/// Opus counts time at this rate, whatever it was recorded at.
const OPUS_RATE: u32 = 48_000;

pub(super) struct Codec {
    pub sample_rate: u32,
    /// Of the packet last decoded.
    pub channels: usize,
    /// The frames at the start that the codec's own header says are not to be played.
    pub lead_in: Option<u64>,
    decoder: Decoder,
}

enum Decoder {
    Opus { decoder: OpusMSDecoder, gain: f32 },
    Other(Box<dyn AudioDecoder>),
}

impl Codec {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self, Fault> {
        let count =
            |parameters: &AudioCodecParameters| parameters.channels.as_ref().map_or(1, |all| all.count());
        if parameters.codec == CODEC_ID_OPUS {
            return Self::opus(parameters.extra_data.as_deref().unwrap_or_default(), count(parameters));
        }
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &AudioDecoderOptions::default())?;
        let (sample_rate, channels) =
            (decoder.codec_params().sample_rate.unwrap_or(0), count(decoder.codec_params()));
        Ok(Self { sample_rate, channels, lead_in: None, decoder: Decoder::Other(decoder) })
    }

    /// `head` is RFC 7845's identification header, which a CAF file may lack.
    fn opus(head: &[u8], channels: usize) -> Result<Self, Fault> {
        let head = head.first_chunk::<19>().filter(|head| head.starts_with(b"OpusHead"));
        // MP4 holds it as version 0, with its numbers the other way round.
        let word = |at: usize| {
            head.map(|head| {
                (if head[8] == 0 { u16::from_be_bytes } else { u16::from_le_bytes })([head[at], head[at + 1]])
            })
        };
        let (channels, family) = head.map_or((channels, 0), |head| (head[9].into(), head[18]));
        let decoder =
            OpusMSDecoder::new(OPUS_RATE as i32, channels, family).map_err(|_| Fault::Unsupported("opus"))?;
        let gain = 10_f32.powf(f32::from(word(16).unwrap_or(0) as i16) / 256.0 / 20.0);
        Ok(Self {
            sample_rate: OPUS_RATE,
            channels,
            lead_in: word(10).map(u64::from),
            decoder: Decoder::Opus { decoder, gain },
        })
    }

    /// Replaces `samples` with the packet's, interleaved.
    pub fn decode(&mut self, packet: &Packet, samples: &mut Vec<f32>) -> Result<(), Fault> {
        match &mut self.decoder {
            Decoder::Opus { decoder, gain } => {
                samples.resize(MAX_PACKET_SAMPLES * self.channels, 0.0);
                let frames = decoder.decode(&packet.data, MAX_PACKET_SAMPLES, samples);
                let frames = frames.map_err(|_| Fault::DecodeError("opus"))?;
                samples.truncate(frames.saturating_sub(packet.trim_end.get() as usize) * self.channels);
                samples.iter_mut().for_each(|sample| *sample *= *gain);
            }
            Decoder::Other(decoder) => {
                let decoded = decoder.decode(packet)?;
                decoded.copy_to_vec_interleaved(samples);
                self.channels = decoded.num_planes().max(1);
            }
        }
        Ok(())
    }
}
