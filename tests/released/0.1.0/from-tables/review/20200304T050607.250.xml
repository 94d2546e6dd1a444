<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/phaselens/review/file">
    <comment id="smi:local/phaselens/review">
      <text>{"phaselens_review": 1, "event": "smi:local/phaselens/event/7f44c8e28d03b6a70b5a8628", "located": true, "span_ns": [1583298347250000000, 1583298427240000000], "stations": ["XX.FAR", "XX.MID", "XX.NEAR"], "journals": {"20200304T050607.250.01797826772606047694-98b88d.journal": 5138}, "deleted": ["smi:local/phaselens/pick/9efd0346a485cbe5f26d320c"], "preferred": {"preferred_origin_id": "smi:local/phaselens/origin/b1893bff391df58d9a5869bb", "preferred_magnitude_id": "smi:local/phaselens/magnitude/766a2eae53889187ec7ee2be", "preferred_focal_mechanism_id": null}, "items": []}</text>
    </comment>
    <event publicID="smi:local/phaselens/event/7f44c8e28d03b6a70b5a8628">
      <preferredOriginID>smi:local/phaselens/origin/b1893bff391df58d9a5869bb</preferredOriginID>
      <preferredMagnitudeID>smi:local/phaselens/magnitude/766a2eae53889187ec7ee2be</preferredMagnitudeID>
      <origin publicID="smi:local/phaselens/origin/b1893bff391df58d9a5869bb">
        <time>
          <value>2020-03-04T05:06:07.250000Z</value>
        </time>
        <latitude>
          <value>10.0</value>
        </latitude>
        <longitude>
          <value>20.0</value>
        </longitude>
        <depth>
          <value>10000.0</value>
        </depth>
        <type>hypocenter</type>
      </origin>
      <magnitude publicID="smi:local/phaselens/magnitude/766a2eae53889187ec7ee2be">
        <mag>
          <value>2.5</value>
        </mag>
      </magnitude>
      <pick publicID="smi:local/phaselens/pick/181b3bd4787115ac0966eeb2">
        <time>
          <value>2020-03-04T05:06:11.430000Z</value>
          <uncertainty>0.035</uncertainty>
          <lowerUncertainty>0.02</lowerUncertainty>
          <upperUncertainty>0.05</upperUncertainty>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHZ"></waveformID>
        <filterID>smi:local/phaselens/filter/2-20_Hz</filterID>
        <onset>impulsive</onset>
        <phaseHint>P</phaseHint>
        <polarity>positive</polarity>
        <evaluationMode>manual</evaluationMode>
        <comment id="smi:local/phaselens/pick/181b3bd4787115ac0966eeb2/comment">
          <text>clear &lt;onset&gt; é</text>
        </comment>
        <comment id="smi:local/phaselens/pick/181b3bd4787115ac0966eeb2/weight">
          <text>0.75</text>
        </comment>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:32.605888Z</creationTime>
        </creationInfo>
      </pick>
      <pick publicID="smi:local/phaselens/pick/d64e1eda56437c11ae867a87">
        <time>
          <value>2020-03-04T05:06:14.420000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/phaselens/pick/fc3869612bd30b05e64c1a69">
        <time>
          <value>2020-03-04T05:06:15.070000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/phaselens/pick/5ba5e94bedce9d36f4e0c442">
        <time>
          <value>2020-03-04T05:06:20.750000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
        <evaluationStatus>rejected</evaluationStatus>
      </pick>
      <pick publicID="smi:local/phaselens/pick/111d4858bc31c392157a78b8">
        <time>
          <value>2020-03-04T05:06:20.790000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/phaselens/pick/1c3f3978-515f-43ef-a024-2916d367bb6b">
        <time>
          <value>2020-03-04T05:06:20.350000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"></waveformID>
        <filterID>smi:local/phaselens/filter/2-20_Hz</filterID>
        <phaseHint>PmP</phaseHint>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:32.612487Z</creationTime>
        </creationInfo>
      </pick>
    </event>
  </eventParameters>
</q:quakeml>
